library(survival)

full <- function(...) suppressWarnings(mic(..., method = "full"), classes = "micglm_warning")
same <- function(one, other) testthat::expect_equal(one, other, tolerance = 1e-6, ignore_attr = TRUE)

test_that("times that differ by rounding error are tied in the residuals, as in the fit", {
  blurred <- transform(trial, stop = stop * (1 + 2e-16 * (id %% 3)), start = pmax(stop - 0.25, 0) * (1 - 2e-16 * w))
  expect_gt(length(unique(blurred$stop)), length(unique(trial$stop)))
  exact <- transform(trial, start = pmax(stop - 0.25, 0))
  for (formula in c(Surv(stop, status) ~ a + b, Surv(start, stop, status) ~ a + b + strata(sex))) {
    ours <- full(formula, blurred)
    theirs <- coxph(formula, exact, model = TRUE)
    for (type in c("martingale", "deviance")) same(residuals(ours, type), residuals(theirs, type))
    same(coef(refit(ours)), coef(theirs))
  }
})

test_that("frequency weights are repeated rows in the residuals", {
  rows <- transform(trial, w = replace(w, 4, 0))
  copies <- rep(1:150, rows$w)
  for (ties in c("efron", "breslow")) {
    formula <- Surv(start, stop, status) ~ a + b + strata(sex)
    ours <- full(formula, rows, weights = w, weights_as = "frequency", ties = ties)
    theirs <- coxph(formula, rows[copies, ], ties = ties, model = TRUE)
    for (type in c("martingale", "deviance")) same(residuals(ours, type), residuals(theirs, type)[match(1:150, copies)])
    same(vcov(refit(ours)), vcov(theirs))
  }
})

test_that("a row of very high risk spoils no other row's residual", {
  rows <- with(trial, data.frame(entry = time * dose / 10, time, event = status == 2, stratum = w))
  rows$entry[1] <- rows$time[1] - 1e-9
  rows$event[1] <- TRUE
  eta <- replace(trial$a, 1, 900)
  # Each event is shared out among the rows at risk of it.
  shares <- sapply(which(rows$event), function(i) {
    is_at_risk <- with(rows, stratum == stratum[i] & entry < time[i] & time >= time[i])
    proportions(ifelse(is_at_risk, exp(eta - max(eta[is_at_risk])), 0))
  })
  expect_equal(martingale_residuals(rows, eta, rep(1, 150)), rows$event - rowSums(shares))
  for (count in 1:5) {
    few <- data.frame(entry = -Inf, time = seq_len(count), event = TRUE, stratum = 1)
    expect_equal(martingale_residuals(few, rep(0, count), rep(1, count)), 1 - cumsum(1 / (count:1)))
  }
})
