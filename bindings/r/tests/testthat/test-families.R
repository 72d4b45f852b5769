library(survival)

test_that("a family has its link", {
  expect_glm(event ~ a + site, data = trial, family = binomial("probit"))
  expect_glm(cbind(s, m - s) ~ a + site, data = trial, family = quasibinomial("cloglog"))
  expect_glm(spread ~ dose + sex, data = trial, family = poisson("identity"))
  expect_glm(positive ~ dose, data = trial, family = gaussian("log"))
  expect_glm(positive ~ dose + sex, data = trial, family = Gamma)
  expect_glm(positive ~ dose + sex, data = trial, family = "Gamma")
  logged <- expect_glm(positive ~ dose + sex, data = trial, family = Gamma("log"))
  expect_equal(coef(mic(positive ~ dose + sex, trial, "gamma", method = "full")), coef(logged))
  expect_error(mic(count ~ a, trial, poisson("sqrt")), "link", class = "micglm_error")
  expect_error(mic(positive ~ a, trial, inverse.gaussian), "inverse.gaussian", class = "micglm_error")
  expect_error(mic(event ~ a, trial, binomial("probit"), link = "logit"), "contradicts")
})

test_that("the negative binomial is glm.nb", {
  formula <- spread ~ a + site + offset(log(years))
  ours <- mic(formula, trial, "negative-binomial", method = "full")
  theirs <- MASS::glm.nb(formula, trial, control = glm.control(1e-12, 100))
  for (verb in list(coef, vcov, fitted, residuals, BIC, AIC)) expect_equal(verb(ours), verb(theirs), tolerance = 1e-5)
  expect_equal(residuals(ours, "pearson"), residuals(theirs, "pearson"), tolerance = 1e-5)
  expect_equal(summary(ours)$details$theta, theirs$theta, tolerance = 1e-5)
})

test_that("the mixture is zeroinfl", {
  skip_if_not_installed("pscl")
  formula <- excess ~ a * sex + dose
  ours <- quietly(mic(formula, trial, "zero-inflated-poisson", method = "full", weights = w))
  theirs <- pscl::zeroinfl(formula, trial, weights = w, reltol = 1e-14)
  expect_equal(names(coef(ours)), sub("count_", "", sub("zero_", "zero:", names(coef(theirs)))))
  for (verb in list(coef, vcov, fitted, residuals)) {
    expect_equal(unname(verb(ours)), unname(verb(theirs)), tolerance = 1e-3)
  }
  expect_equal(predict(ours, trial, "zero"), predict(theirs, trial, "zero"), tolerance = 1e-4)
  sparse <- quietly(mic(formula, trial, "zero-inflated-poisson"))
  expect_equal(selected(sparse), c("a", "zero:dose"))
  expect_equal(sqrt(diag(vcov(sparse))), summary(sparse)$coefficients$se, ignore_attr = TRUE)
})

test_that("the negative binomial mixture is zeroinfl", {
  skip_if_not_installed("pscl")
  set.seed(1)
  rows <- data.frame(a = rnorm(500), b = rnorm(500))
  rows$y <- rnbinom(500, mu = exp(2 + rows$a / 2), size = 2) * (runif(500) > plogis(rows$b - 1))
  ours <- mic(y ~ a + b, rows, "zero-inflated-negative-binomial", method = "full")
  theirs <- pscl::zeroinfl(y ~ a + b, rows, dist = "negbin", reltol = 1e-14)
  for (verb in list(coef, vcov, fitted, residuals)) {
    expect_equal(unname(verb(ours)), unname(verb(theirs)), tolerance = 1e-4)
  }
  expect_equal(as.numeric(logLik(ours)), as.numeric(logLik(theirs)), tolerance = 1e-8)
})

# `method = "full"` must be coxph(), whatever the call.
expect_coxph <- function(...) {
  call <- match.call()
  call[[1]] <- quote(coxph)
  theirs <- eval(call, parent.frame())
  call[[1]] <- quote(mic)
  call$method <- "full"
  ours <- suppressWarnings(eval(call, parent.frame()), classes = "micglm_warning")
  same <- function(one, other) testthat::expect_equal(one, other, tolerance = 1e-6, ignore_attr = TRUE)
  testthat::expect_equal(names(coef(ours)), names(coef(theirs)))
  for (verb in list(coef, vcov, nobs, residuals)) same(verb(ours), verb(theirs))
  same(residuals(ours, "deviance"), residuals(theirs, "deviance"))
  rows <- eval(call$data, parent.frame())[c(7, 4, 12), ]
  same(predict(ours, rows, "lp"), predict(theirs, rows, reference = "zero"))
  curves <- sapply(1:3, function(i) summary(survival::survfit(theirs, rows[i, ], se.fit = FALSE), c(0.3, 1))$surv)
  same(predict(ours, rows, times = c(0.3, 1)), t(curves))
  invisible(list(ours = ours, theirs = theirs))
}

test_that("Surv, strata and cluster are coxph's", {
  both <- expect_coxph(Surv(stop, status) ~ a * site + poly(dose, 2), data = trial)
  for (verb in list(BIC, AIC, function(model) BIC(logLik(model)))) expect_equal(verb(both$ours), verb(both$theirs))
  expect_coxph(Surv(start, stop, status == 2) ~ a + log(dose) + strata(sex), data = trial, ties = "breslow")
  expect_coxph(Surv(stop, status) ~ a + strata(smokes, sex) + cluster(id), data = trial)
  expect_coxph(Surv(stop, event = status) ~ site + a - 1, data = trial, weights = w, subset = dose > 2)
  expect_coxph(Surv(stop, status) ~ a + b, data = trial, weights = years)
  gaps <- transform(trial, a = replace(a, 2:3, NA))
  expect_coxph(Surv(stop, status) ~ a + b, data = gaps, na.action = na.exclude)
})

test_that("a Cox model takes its parts as options, and its JSON predicts from the plain columns", {
  own <- mic(Surv(stop, status) ~ a + b + noise + strata(sex) + offset(dose / 9), trial)
  expect_equal(selected(own), c("a", "b"))
  by_name <- mic(stop ~ a + b + noise + offset(dose / 9), trial, status = "status", strata = "sex")
  for (verb in list(coef, residuals, confint)) expect_equal(verb(by_name), verb(own))
  path <- tempfile()
  write_mic(own, path)
  expect_equal(predict(read_mic(path), trial, times = 1:2), predict(own, times = 1:2))
  expect_true(all(is.na(predict(own, times = 99))))
})

test_that("update keeps the strata and the cluster", {
  rows <- trial[c("stop", "status", "a", "b", "sex", "id")]
  model <- mic(Surv(stop, status) ~ . + strata(sex) + cluster(id), rows, method = "full")
  expect_equal(vcov(update(model, . ~ . - b)), vcov(coxph(Surv(stop, status) ~ a + strata(sex) + cluster(id), rows)))
})

test_that("what a family cannot do is an error", {
  refused <- function(call, message) expect_error(call, message, class = "micglm_error")
  refused(mic(Surv(stop, status) ~ a, trial, event = 1), "does not go with Surv")
  refused(mic(Surv(stop, status, type = "left") ~ a, trial), "right-censored")
  refused(mic(Surv(stop, 0 * status) ~ a, trial), "no events")
  refused(mic(Surv(stop, status) ~ a, trial, poisson), "cox")
  refused(mic(Surv(stop, status) ~ a + frailty(id), trial), "not supported")
  refused(mic(Surv(stop, status) ~ a:strata(sex), trial), "product")
  refused(mic(y ~ a + strata(sex), trial), "cox")
  refused(mic(excess ~ a | dose, trial, "zero-inflated-poisson"), "not supported")
  linear <- mic(y ~ a, trial)
  refused(predict(linear, times = 1), "survival at given times")
  refused(predict(linear, type = "zero"), "only a zero-inflated")
  refused(predict(linear, type = "link", times = 1), "goes with")
})
