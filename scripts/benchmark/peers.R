# The R peers' side of scripts/benchmark.sh. Arguments and output are those of the `timer` example.
arguments <- commandArgs(trailingOnly = TRUE)
family <- arguments[2]
n <- as.integer(arguments[4])
p <- as.integer(arguments[5])
values <- readBin(arguments[3], "double", file.size(arguments[3]) / 8, endian = "little")

folds <- (seq_len(n) - 1) %% 10 + 1

lasso <- function(x, y) {
  spread <- sqrt(colMeans(x^2) - colMeans(x)^2)
  largest <- max(abs(crossprod(x, y - mean(y))) / spread) / n
  grid <- largest * (if (p >= n) 0.05 else 0.001)^seq(0, 1, length.out = 100)
  function() {
    fit <- glmnet::cv.glmnet(x, y, family = family, lambda = grid, foldid = folds)
    c(fit$lambda.min, as.numeric(coef(fit, s = "lambda.min")))
  }
}

# The grid is ours, as far as glmnet itself sees fit to go.
cox_lasso <- function(x, y) {
  y <- survival::Surv(abs(y), y > 0)
  grid <- glmnet::glmnet(x, y, family = "cox", lambda.min.ratio = 0.001)$lambda
  function() {
    fit <- glmnet::cv.glmnet(x, y, family = "cox", lambda = grid, foldid = folds)
    c(fit$lambda.min, 0, as.numeric(coef(fit, s = "lambda.min")))
  }
}

# One fit of every column. It selects those whose Wald statistics would pay BIC's price.
cox_full <- function(x, y) {
  price <- log(sum(y > 0))
  y <- survival::Surv(abs(y), y > 0)
  function() {
    fit <- survival::coxph(y ~ x)
    c(BIC(fit), 0, coef(fit)^2 / diag(vcov(fit)) > price)
  }
}

# Only the support is of interest, so a selected coefficient is reported as 1.
enumeration <- function(x, y) {
  link <- get(family)()
  subsets <- lapply(seq_len(2^p) - 1, function(mask) bitwAnd(mask, 2^(seq_len(p) - 1)) > 0)
  function() {
    criteria <- vapply(subsets, function(subset) {
      fit <- suppressWarnings(glm.fit(cbind(1, x[, subset, drop = FALSE]), y, family = link))
      fit$deviance + log(n) * sum(subset)
    }, numeric(1))
    c(min(criteria), 1, subsets[[which.min(criteria)]])
  }
}

exhaustive <- function(x, y) {
  function() {
    best <- summary(leaps::regsubsets(x, y, nvmax = p))
    c(min(best$bic), best$which[which.min(best$bic), ])
  }
}

prepare <- switch(arguments[1],
  "cv-lasso" = if (family == "cox") cox_lasso else lasso,
  "coxph" = cox_full,
  "glm.fit" = enumeration,
  "leaps" = exhaustive
)
invisible(lapply(c("glmnet", "leaps", "survival"), loadNamespace))
for (index in seq_len(length(values) / (n * (p + 1)))) {
  set <- matrix(values[(index - 1) * n * (p + 1) + seq_len(n * (p + 1))], n)
  fit <- prepare(set[, seq_len(p)], set[, p + 1])
  # Warming up matters only to a quick fit.
  if (index == 1 && n < 1000 && arguments[1] != "glm.fit") fit()
  start <- Sys.time()
  repeats <- 0
  repeat {
    answer <- fit()
    repeats <- repeats + 1
    seconds <- as.numeric(Sys.time() - start, units = "secs")
    if (seconds >= 0.02) break
  }
  cat(sprintf("%.17g", c(seconds / repeats, answer)), "\n")
}
