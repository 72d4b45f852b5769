# Writes glmnet's fits of the data of glmnet.R with penalty factors, and their held-out deviances on given folds.
# Run it in this folder.
library(glmnet)
invisible(glmnet.control(fdev = 0, devmax = 1, epsnr = 1e-14, mxitnr = 1000))

fits <- function(set, family, alpha) {
  x <- do.call(rbind, lapply(strsplit(set$x, " "), as.numeric))
  y <- set[[family]]
  factors <- c(0, rep_len(c(2, 0.25, 1), ncol(x) - 1))
  lambda <- if (ncol(x) > nrow(x)) c(1.2, 0.9, 0.6) else c(0.3, 0.1, 0.02)
  # glmnet scales the factors to a mean of 1, and divides a Gaussian response's ridge penalty by its spread.
  is_scaled <- family == "gaussian" && alpha == 0
  scale <- mean(factors) * if (is_scaled) sqrt(mean((y - mean(y))^2)) else 1
  fit <- cv.glmnet(
    x, y,
    family = family, alpha = alpha, lambda = lambda * scale, penalty.factor = factors,
    foldid = (seq_along(y) - 1) %% 4 + 1, thresh = 1e-20, maxit = 1e8
  )
  beta <- apply(signif(as.matrix(coef(fit$glmnet.fit)), 8), 2, paste, collapse = " ")
  # Each fold's response has its own spread, so its ridge is not at our λ.
  curve <- signif(cbind(held_out = fit$cvm, se = fit$cvsd), 8) * if (is_scaled) NaN else 1
  data.frame(data = set$data[1], family, alpha, lambda, curve, beta)
}

data <- read.csv("glmnet-data.csv")
paths <- NULL
for (set in split(data, data$data)) {
  for (family in c("gaussian", "binomial", "poisson")) {
    for (alpha in c(1, 0.5, 0)) paths <- rbind(paths, fits(set, family, alpha))
  }
}
write.csv(paths, "glmnet-factors.csv", row.names = FALSE, quote = FALSE, na = "NaN")
