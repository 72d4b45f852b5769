# A worker for kind = "command": glmnet, tuned by cross-validation on the study's folds.
# Needs the packages glmnet and jsonlite. docs/own-method.md has the protocol.
#
# Options: alpha, the elastic net's mixing weight (1, the LASSO, unless given).

suppressPackageStartupMessages(library(glmnet))

# The grid of kind = "lasso": 100 log-spaced values, down from the smallest that zeroes every slope.
lambda_grid <- function(x, y, alpha) {
  centred <- scale(x, scale = FALSE)
  spread <- sqrt(colMeans(centred^2))
  score <- abs(crossprod(centred, y - mean(y))) / (nrow(x) * spread)
  ratio <- if (ncol(x) >= nrow(x)) 0.05 else 0.001
  max(score[spread > 0]) / max(alpha, 0.001) * ratio^seq(0, 1, length.out = 100)
}

# glmnet 5 warns of `thresh`, once in each process, and earlier versions ignore `control`.
convergence <- if (packageVersion("glmnet") >= "5.0") {
  list(control = list(thresh = 1e-10))
} else {
  list(thresh = 1e-10)
}

# Replace this function to try a method of your own.
fit <- function(request) {
  if (!request$family %in% c("gaussian", "binomial", "poisson") || !is.null(request$link)) {
    stop("this worker fits only linear, logistic and Poisson regression")
  }
  alpha <- if (is.null(request$options$alpha)) 1 else request$options$alpha
  arguments <- list(
    x = request$x, y = request$y, family = request$family, alpha = alpha, foldid = request$folds,
    lambda = lambda_grid(request$x, request$y, alpha)
  )
  tuned <- do.call(glmnet::cv.glmnet, c(arguments, convergence))
  beta <- as.numeric(coef(tuned, s = "lambda.min"))
  list(intercept = beta[1], coefficients = beta[-1], lambda = tuned$lambda.min)
}

answer <- function(request) {
  set.seed(request$seed)
  warnings <- character()
  keep <- function(warning) {
    warnings <<- union(warnings, conditionMessage(warning))
    invokeRestart("muffleWarning")
  }
  # What the method prints is kept with a failure, and is otherwise not shown.
  sink(stderr())
  on.exit(sink())
  reply <- tryCatch(
    withCallingHandlers(fit(request), warning = keep),
    error = function(error) list(error = conditionMessage(error))
  )
  reply$id <- request$id
  reply$warnings <- union(warnings, reply$warnings)
  reply
}

input <- file("stdin", open = "r")
while (length(line <- readLines(input, n = 1)) > 0) {
  reply <- answer(jsonlite::fromJSON(line))
  writeLines(jsonlite::toJSON(reply, auto_unbox = TRUE, digits = NA, na = "null"))
  flush(stdout())
}
