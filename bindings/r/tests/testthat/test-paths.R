folds <- rep(1:5, 30)

test_that("the frames are glmnet's, with its folds and penalty factors", {
  skip_if_not_installed("glmnet")
  x <- model.matrix(~ a + site + poly(dose, 2) + b, trial)[, -1]
  # These have a mean of 1 over the columns, so glmnet takes them as they are.
  factors <- c(0, 2, 0.5, 1)
  lambda <- c(0.1, 0.03, 0.005)
  theirs <- glmnet::cv.glmnet(
    x, trial$event,
    family = "binomial", foldid = folds, penalty.factor = factors[c(1, 2, 2, 3, 3, 4)], lambda = lambda, thresh = 1e-14
  )
  ours <- quietly(mic(
    event ~ a + site + poly(dose, 2) + b, trial,
    method = "lasso", fold.id = folds, penalty.factor = factors, lambdas = lambda
  ))
  path <- paths(ours)
  expect_named(path, c("method", "step", "lambda", "term", "beta", "chosen"))
  beta <- as.matrix(coef(theirs$glmnet.fit))
  beta <- beta[rowSums(beta != 0) > 0, ]
  expect_equal(path$term, rep(rownames(beta), 3))
  expect_equal(path$beta, c(beta), tolerance = 1e-4)
  curve <- cross_validation(ours)
  expect_equal(curve$deviance, theirs$cvm, tolerance = 1e-4)
  expect_equal(curve$se, theirs$cvsd, tolerance = 1e-4)
  expect_equal(curve$size, unname(theirs$nzero))
  expect_equal(curve$lambda[curve$chosen], theirs$lambda.min)
})

test_that("factors go by name, and folds by column", {
  rows <- cbind(trial, k = folds)
  fit <- function(...) quietly(mic(y ~ a * site + b, rows, method = c("mic", "lasso", "mcp"), path_length = 5, ...))
  listed <- fit(fold_id = rep(1:5, 30), penalty_factor = c(1, 1, 0, 3))
  named <- fit(fold_id = "k", penalty_factor = c("site:a" = 3, b = 0))
  expect_equal(unique(paths(named)$method), c("lasso", "mcp"))
  expect_equal(paths(named), paths(listed))
  expect_equal(cross_validation(named), cross_validation(listed))
  chosen <- subset(paths(named), chosen & method == "mcp")
  expect_equal(chosen$beta, unname(coef(named, method = "mcp")[chosen$term]))
})

test_that("no contrasts change the fitted means of a group path", {
  fit <- function(...) fitted(quietly(mic(y ~ a + site + grade, trial, method = "scad", grouped = TRUE, ...)))
  expect_equal(fit(contrasts = list(site = "contr.sum", grade = "contr.treatment")), fit(), tolerance = 1e-6)
})

test_that("what is missing or unclear is an error", {
  refused <- function(code, message) expect_error(code, message, class = "micglm_error")
  by_bic <- quietly(mic(y ~ a + noise, trial, method = "lasso", tuning = "bic"))
  refused(cross_validation(by_bic), "not chosen by cross-validation")
  refused(paths(mic(y ~ a, trial)), "only a penalised method")
  file <- tempfile()
  write_mic(by_bic, file)
  refused(paths(read_mic(file)), "read from a file")
  refused(mic(y ~ a + site, trial, penalty_factor = c(1, 2, 2)), "a number for each term")
  refused(mic(y ~ a + site, trial, penalty_factor = c(b = 1)), "not one term")
})
