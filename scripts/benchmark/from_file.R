# Reads a CSV file whose last column is a binary response, and cross-validates the LASSO.
# glmnet's default path goes ten times lower, where it can be very slow.
# Prints the seconds that both took, the chosen λ and its coefficients.
invisible(lapply(c("data.table", "glmnet"), loadNamespace))
set.seed(1607)
seconds <- system.time({
  rows <- as.matrix(data.table::fread(commandArgs(trailingOnly = TRUE), nThread = 2))
  fit <- glmnet::cv.glmnet(rows[, -ncol(rows)], rows[, ncol(rows)], family = "binomial", lambda.min.ratio = 0.001)
})
cat(sprintf("%.17g", c(seconds[["elapsed"]], fit$lambda.min, as.numeric(coef(fit, s = "lambda.min")))), "\n")
