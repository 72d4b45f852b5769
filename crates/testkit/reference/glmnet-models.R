# Simulates one data set, and writes it and glmnet's fits of the models without a canonical link.
# Run it in this folder.
library(glmnet)
library(survival)
set.seed(1607)
invisible(glmnet.control(fdev = 0, devmax = 1, epsnr = 1e-15, mxitnr = 2000))

n <- 120
z <- matrix(rnorm(n * 6), n) + 0.6 * rnorm(n)
eta <- drop(z[, 1:3] %*% c(0.7, -0.5, 0.3))
x <- round(sweep(z + 0.5, 2, rep_len(c(1, 3, 0.5), 6), "*"), 2)
stratum <- as.integer(z[, 4] > 0)
time <- ceiling(10 * rexp(n, exp(eta + stratum)))
limit <- ceiling(25 * rexp(n))
data <- data.frame(
  time = pmin(time, limit), status = as.integer(time <= limit), stratum,
  weight = round(runif(n, 0.5, 2), 1), offset = round(runif(n, -0.3, 0.3), 1),
  binary = rbinom(n, 1, pnorm(eta)), positive = round(rgamma(n, 4, 4 / (8 + eta)), 2),
  count = rnbinom(n, size = 2, mu = exp(1 + eta))
)
data$entry <- floor(data$time * runif(n) / 2)
folds <- (seq_len(n) - 1) %% 4 + 1
joined <- function(x) apply(signif(x, 8), 1, paste, collapse = " ")

fits <- function(model, y, family, weights = rep(1, n), offset = NULL) {
  arguments <- list(x, y, family = family, weights = weights, offset = offset, thresh = 1e-20, maxit = 1e8)
  largest <- do.call(glmnet, c(arguments, nlambda = 5))$lambda[1]
  lambda <- signif(largest * c(0.7, 0.2, 0.02), 3)
  is_cox <- identical(family, "cox")
  # cv.glmnet would rescale the weights, and differently in the two deviances that it subtracts.
  weighted_fold <- function(fold, alpha) {
    rest <- folds != fold
    fit <- glmnet(
      x[rest, ], y[rest, ], family, weights[rest], offset[rest], alpha,
      lambda = lambda, thresh = 1e-20, maxit = 1e8
    )
    on <- function(rows) {
      apply(x[rows, ] %*% as.matrix(fit$beta) + offset[rows], 2, function(eta) {
        coxnet.deviance(eta, y[rows, ], weights = weights[rows], std.weights = FALSE)
      })
    }
    on(seq_len(n)) - on(rest)
  }
  at <- function(alpha) {
    cv <- do.call(cv.glmnet, c(arguments, list(alpha = alpha, lambda = lambda, foldid = folds)))
    beta <- t(as.matrix(coef(cv$glmnet.fit)))
    # glmnet's mean is over the events, and ours over the rows.
    held_out <- cv$cvm * if (is_cox) mean(data$status) else 1
    if (any(weights != 1)) held_out <- rowSums(sapply(1:4, weighted_fold, alpha)) / sum(weights)
    data.frame(model, alpha, lambda, held_out = signif(held_out, 8), beta = joined(cbind(if (is_cox) 0, beta)))
  }
  rbind(at(1), at(0.5), at(0))
}

# The θ of the support of least BIC, along a LASSO path at the null model's θ.
held_theta <- function(y) {
  refit <- function(columns) {
    control <- list(epsilon = 1e-12, maxit = 100, trace = FALSE)
    MASS::glm.nb(y ~ ., data.frame(y, x[, columns, drop = FALSE]), control = control)
  }
  family <- MASS::negative.binomial(refit(integer())$theta)
  path <- glmnet(x, y, family = family, nlambda = 30, lambda.min.ratio = 0.01, thresh = 1e-14)
  refits <- lapply(seq_along(path$lambda), function(k) refit(which(path$beta[, k] != 0)))
  refits[[which.min(vapply(refits, BIC, numeric(1)))]]$theta
}

theta <- held_theta(data$count)
late <- stratifySurv(Surv(data$entry, data$time, data$status), data$stratum)
paths <- rbind(
  fits("cox", Surv(data$time, data$status), "cox"),
  fits("cox-late", late, "cox", data$weight, data$offset),
  fits("probit", data$binary, binomial("probit")),
  fits("cloglog", data$binary, binomial("cloglog")),
  fits("gamma", data$positive, Gamma("log")),
  fits("gaussian-log", data$positive, gaussian("log")),
  fits("negative-binomial", data$count, MASS::negative.binomial(theta))
)
paths$theta <- ifelse(paths$model == "negative-binomial", signif(theta, 8), NA)
write.csv(cbind(data, x = joined(x)), "glmnet-models-data.csv", row.names = FALSE, quote = FALSE, na = "")
write.csv(paths, "glmnet-models.csv", row.names = FALSE, quote = FALSE, na = "")
