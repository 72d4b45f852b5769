# The study of model-a.toml in SimDesign. Prints its seconds, and then each method's measures with their errors.
invisible(lapply(c("SimDesign", "glmnet", "leaps"), loadNamespace))
beta <- c(3, 1.5, 0, 0, 2, rep(0, 7))
root <- chol(0.5^abs(outer(1:12, 1:12, "-")))
draw <- function(n) matrix(rnorm(n * 12), n) %*% root

generate <- function(condition, fixed_objects) {
  x <- draw(condition$n)
  list(x = x, y = drop(x %*% beta) + rnorm(condition$n), test = draw(500))
}

analyse <- function(condition, dat, fixed_objects) {
  refit <- function(kept) replace(numeric(13), kept, lm.fit(cbind(1, dat$x)[, kept], dat$y)$coefficients)
  best <- summary(leaps::regsubsets(dat$x, dat$y, nvmax = 12))
  fits <- list(
    Oracle = refit(c(TRUE, beta != 0)),
    BIC = refit(best$which[which.min(best$bic), ]),
    LASSO = as.numeric(coef(glmnet::cv.glmnet(dat$x, dat$y), s = "lambda.min"))
  )
  unlist(lapply(fits, function(fit) {
    c(ME = mean((fit[1] + dat$test %*% (fit[-1] - beta))^2), FP = sum(fit[-1] != 0 & beta == 0))
  }))
}

summarise <- function(condition, results, fixed_objects) {
  c(mean = colMeans(results), mcse = apply(results, 2, sd) / sqrt(nrow(results)))
}

seconds <- system.time(
  result <- SimDesign::runSimulation(
    SimDesign::createDesign(n = 100), 500, generate, analyse, summarise,
    seed = 1607, save = FALSE, verbose = FALSE, progress = FALSE
  )
)
cat(seconds[["elapsed"]], "\n")
for (method in c("Oracle", "BIC", "LASSO")) {
  for (measure in c("ME", "FP")) {
    cat(method, measure, unlist(result[paste(c("mean", "mcse"), method, measure, sep = ".")]), "\n")
  }
}
