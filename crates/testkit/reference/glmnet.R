# Simulates two data sets, and writes them and glmnet's fits of them. Run it in this folder.
library(glmnet)
set.seed(1607)
invisible(glmnet.control(fdev = 0, devmax = 1, epsnr = 1e-14, mxitnr = 1000))

simulate <- function(n, p) {
  z <- matrix(rnorm(n * p), n) + 0.6 * rnorm(n)
  eta <- 0.3 + drop(z[, 1:4] %*% c(0.7, -0.6, 0.4, 0.2))
  x <- round(sweep(z + 0.5, 2, rep_len(c(1, 3, 0.5), p), "*"), 2)
  y <- list(gaussian = round(3 * eta + rnorm(n, sd = 2), 2), binomial = rbinom(n, 1, plogis(eta)))
  c(y, list(poisson = rpois(n, exp(eta)), x = x))
}

joined <- function(x) apply(signif(x, 8), 1, paste, collapse = " ")

fits <- function(x, y, family, intercept) {
  run <- function(...) {
    arguments <- list(x, y, family = family, intercept = intercept, thresh = 1e-20, maxit = 1e8, ...)
    do.call(glmnet, arguments)
  }
  rows <- function(method, setting, lambda, beta) {
    data.frame(family, intercept, method, setting, lambda, beta = joined(t(as.matrix(beta))))
  }
  # glmnet divides a Gaussian response's ridge penalty by this.
  spread <- if (family == "gaussian") sqrt(mean((y - intercept * mean(y))^2)) else 1
  ridge <- function(lambda) coef(run(alpha = 0, lambda = lambda * spread))
  wide <- ncol(x) > nrow(x)
  lambda <- signif(run(nlambda = 5)$lambda[1] * c(0.7, if (wide) c(0.55, 0.4) else c(0.2, 0.02)), 3)

  first <- if (wide) {
    ridge(ncol(x) / nrow(x))[-1]
  } else {
    tail(glm.fit(cbind(if (intercept) 1, x), y, family = get(family)(), control = list(epsilon = 1e-14))$coef, ncol(x))
  }
  first <- abs(first * apply(x, 2, sd))
  adaptive <- function(exponent) {
    weights <- (max(first) / first)^exponent
    # glmnet scales the weights to a mean of 1.
    rows("adaptive", exponent, lambda / 4, coef(run(penalty.factor = weights, lambda = lambda / 4 * mean(weights))))
  }
  net <- function(alpha) rows("net", alpha, lambda, coef(run(alpha = alpha, lambda = lambda)))
  relaxed <- run(lambda = lambda, relax = TRUE)
  blend <- function(gamma) rows("relaxed", gamma, lambda, coef(relaxed, gamma = gamma))
  rbind(
    rows("ridge", 0, lambda, ridge(lambda)), net(0.5), net(0.1), adaptive(1), adaptive(2),
    blend(1), if (!wide || family == "gaussian") rbind(blend(0.25), blend(0))
  )
}

sets <- list(long = simulate(60, 7), wide = simulate(30, 36))
data <- NULL
paths <- NULL
for (name in names(sets)) {
  set <- sets[[name]]
  data <- rbind(data, data.frame(data = name, set[1:3], x = joined(set$x)))
  for (family in names(set)[1:3]) {
    for (intercept in c(TRUE, FALSE)) {
      paths <- rbind(paths, cbind(data = name, fits(set$x, set[[family]], family, intercept)))
    }
  }
}
write.csv(data, "glmnet-data.csv", row.names = FALSE, quote = FALSE)
write.csv(paths, "glmnet-paths.csv", row.names = FALSE, quote = FALSE)
