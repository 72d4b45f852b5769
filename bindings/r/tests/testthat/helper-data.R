trial <- local({
  set.seed(1)
  n <- 150
  rows <- data.frame(
    a = rnorm(n), b = rnorm(n), noise = rnorm(n), dose = runif(n, 1, 9), years = runif(n, 1, 3),
    site = factor(sample(c("north", "east", "west"), n, TRUE), c("west", "north", "east")),
    grade = ordered(sample(3, n, TRUE)), sex = sample(c("m", "f"), n, TRUE), smokes = runif(n) < 0.4,
    w = sample(3, n, TRUE), id = rep(1:50, 3), m = sample(5:9, n, TRUE)
  )
  eta <- rows$a - 0.8 * rows$b + (rows$site == "north")
  rows$y <- eta + log(rows$dose) + rnorm(n)
  rows$event <- rbinom(n, 1, plogis(eta))
  rows$count <- rpois(n, rows$years * exp(eta / 2))
  rows$s <- rbinom(n, rows$m, plogis(eta))
  rows$time <- rexp(n, exp(eta))
  rows$stop <- ceiling(8 * pmin(rows$time, 3)) / 8
  rows$start <- rows$stop * runif(n, 0, 0.5)
  rows$status <- ifelse(runif(n) < 0.75, 2, 1)
  rows$spread <- rnbinom(n, 2, mu = rows$years * exp(eta / 2))
  rows$excess <- rpois(n, 2 * exp(eta / 2)) * (runif(n) > plogis(rows$dose / 2 - 3))
  rows$positive <- rgamma(n, 5, 5 * (2 + rows$dose / 3))
  rows
})

quietly <- function(code) suppressWarnings(code, classes = "micglm_warning")

# `method = "full"` must be glm(), whatever the call.
expect_glm <- function(..., newdata = trial[c(7, 3), ]) {
  call <- match.call()
  call$newdata <- NULL
  call[[1]] <- quote(stats::glm)
  call$control <- list(epsilon = 1e-10, maxit = 100)
  theirs <- eval(call, parent.frame())
  call[[1]] <- quote(micglm::mic)
  call$control <- NULL
  call$method <- "full"
  ours <- suppressWarnings(eval(call, parent.frame()), classes = "micglm_warning")
  same <- function(verb, ...) testthat::expect_equal(verb(ours, ...), verb(theirs, ...), tolerance = 1e-5)
  for (verb in list(coef, vcov, fitted, predict, nobs, deviance, BIC, AIC)) same(verb)
  for (type in c("deviance", "pearson", "working", "response")) same(residuals, type = type)
  for (type in c("link", "response")) same(predict, newdata = newdata, type = type)
  invisible(ours)
}
