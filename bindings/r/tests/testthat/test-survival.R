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

test_that("only the order of the times counts in the residuals", {
  theirs <- coxph(Surv(ceiling(1e4 * time), status) ~ a + b, trial)
  for (origin in c(-5e3, 1.7e9)) {
    ours <- full(Surv(origin + ceiling(1e4 * time), status) ~ a + b, trial)
    same(residuals(ours), residuals(theirs))
    same(coef(refit(ours)), coef(theirs))
  }
})

test_that("exact ties, a flag for censoring and rows with no time at risk are coxph's", {
  ours <- full(Surv(stop, status) ~ a + b + strata(w), trial, ties = "exact")
  theirs <- coxph(Surv(stop, status) ~ a + b + strata(w), trial, ties = "exact")
  for (verb in c(coef, residuals)) same(verb(ours), verb(theirs))
  same(coef(refit(ours)), coef(theirs))
  rows <- transform(trial, start = replace(start, 2:3, stop[2:3]), lost = status == 1)
  ours <- full(stop ~ 0 + a + site, rows, censored = lost, entry = start)
  theirs <- suppressWarnings(coxph(Surv(start, stop, !lost) ~ a + site, rows, na.action = na.exclude))
  for (verb in c(coef, residuals)) same(verb(ours), verb(theirs))
  same(coef(refit(ours)), coef(theirs))
  expect_output(print(ours), "2 rows dropped")
})

test_that("risks have the references of predict.coxph", {
  gaps <- transform(trial, a = replace(a, 2, NA))
  new <- trial[c(7, 4, 12), ]
  for (formula in c(Surv(stop, status) ~ a + site + dose, Surv(stop, status) ~ a + site + dose + strata(sex))) {
    ours <- full(formula, gaps, weights = w, na.action = na.exclude)
    theirs <- coxph(formula, gaps, weights = w, na.action = na.exclude, model = TRUE)
    for (reference in c("zero", "strata", "sample")) {
      same(predict(ours, new, "risk", reference = reference), predict(theirs, new, "risk", reference = reference))
      same(predict(ours, reference = reference), predict(theirs, reference = reference))
    }
    same(fitted(ours), predict(theirs, type = "risk", reference = "zero"))
    same(predict(ours, reference = "sample"), napredict(theirs$na.action, fitted(theirs)))
    same(augment(ours, reference = "strata")$.fitted, na.omit(predict(theirs)))
  }
  expect_error(predict(ours, new, times = 1, reference = "sample"), "`reference` is for", class = "micglm_error")
  expect_error(predict(mic(y ~ a, trial), reference = "zero"), "`reference` is for", class = "micglm_error")
})

test_that("a row of zeros that is far from the data is a warning", {
  rows <- transform(trial, year = 2000 + a)
  ours <- full(Surv(stop, status) ~ year, rows)
  theirs <- coxph(Surv(stop, status) ~ year, rows)
  expect_warning(predict(ours, type = "risk"), 'reference = "strata"', class = "micglm_warning")
  same(expect_silent(predict(ours, type = "risk", reference = "strata")), predict(theirs, type = "risk"))
  same(expect_silent(residuals(ours)), residuals(theirs))
  ours$outcome$saved$fits[[1]]$baseline[[1]]$at_means <- NULL
  expect_warning(predict(ours, reference = "strata"), "only the mean linear predictor", class = "micglm_warning")
})

test_that("a stratum that has no weight spoils no other row", {
  ours <- full(Surv(stop, status) ~ a + strata(w, sex), trial, weights = as.double(w > 1 | sex == "m"))
  theirs <- coxph(Surv(stop, status) ~ a + strata(w, sex), trial, subset = w > 1 | sex == "m")
  same(na.omit(predict(ours, reference = "strata")), predict(theirs))
  same(na.omit(residuals(ours)), residuals(theirs))
})
