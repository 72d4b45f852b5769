test_that("variables, factors and products are coded as glm codes them", {
  expect_glm(y ~ a * site + sex + smokes, data = trial, family = gaussian)
  expect_glm(y ~ site:sex + a:sex, data = transform(trial, sex = factor(sex, c("m", "f")))[-1, ], family = gaussian) |>
    suppressWarnings()
  expect_glm(y ~ (a + b + smokes)^2 - a:b, data = trial, family = gaussian)
  expect_glm(y ~ ., data = trial[c("y", "a", "site")], family = gaussian)
  expect_glm(y ~ sex / a, data = trial, family = gaussian)
})

test_that("transformations are made again for new rows", {
  expect_glm(log(time) ~ log(dose) + I(a^2) + poly(b, 3) * sex + scale(noise), data = trial, family = gaussian)
  expect_glm(y ~ splines::ns(dose, 3) + factor(w) + I(a > 0) + cbind(a, b)[, 2], data = trial, family = gaussian)
  expect_glm(y ~ a:poly(b, 2) + a:sex, data = trial, family = gaussian)
})

test_that("contrasts and the intercept are R's", {
  expect_glm(y ~ grade * a, data = trial, family = gaussian)
  expect_glm(y ~ site + a, data = trial, family = gaussian, contrasts = list(site = "contr.sum"))
  expect_glm(y ~ 0 + site + a, data = trial, family = gaussian)
  expect_glm(event ~ a + b - 1, data = trial, family = binomial)
})

test_that("responses, offsets and weights are glm's", {
  expect_glm(cbind(s, m - s) ~ a + site, data = trial, family = binomial())
  expect_glm(s / m ~ a + site, data = trial, family = binomial, weights = m)
  expect_glm(factor(event, 1:0) ~ a, data = trial, family = "binomial")
  expect_glm(smokes ~ a, data = trial, family = binomial)
  expect_glm(count ~ a + offset(log(years)), data = trial, family = poisson)
  expect_glm(count ~ a + offset(log(years)) + offset(b / 10), data = trial, family = quasipoisson, offset = noise / 9)
  expect_glm(y ~ a + offset(a), data = trial, family = gaussian, weights = w)
})

test_that("subset and na.action choose the rows", {
  gaps <- trial
  gaps$a[c(3, 20)] <- NA
  east <- gaps[gaps$site == "east", ]
  expect_glm(y ~ a + site, data = gaps, family = gaussian, subset = site != "west", newdata = east)
  expect_glm(y ~ a + poly(b, 2), data = gaps, family = gaussian, na.action = na.exclude, newdata = gaps[1:4, ])
  expect_error(mic(y ~ a, gaps, na.action = na.fail), "missing values")
})

test_that("variables are found where the formula was written", {
  outcome <- trial$y
  dose <- trial$a
  expect_equal(coef(mic(outcome ~ dose, method = "full")), coef(lm(outcome ~ dose)))
  wrapper <- function(...) mic(y ~ a, trial, ...)
  expect_equal(coef(wrapper(method = "full", weights = w)), coef(lm(y ~ a, trial, weights = w)))
  spaced <- stats::setNames(trial[c("y", "a", "site")], c("y", "my a", "the site"))
  expect_glm(y ~ `my a` * `the site`, data = spaced, family = gaussian, newdata = spaced[1:2, ])
})

test_that("what is not supported is an error", {
  refused <- function(formula, message, ...) expect_error(mic(formula, trial, ...), message, class = "micglm_error")
  refused(y ~ a + (1 | id), "not supported")
  refused(y ~ a + s(b), "not supported")
  refused(y ~ a + stats::offset(b), "not supported")
  refused(y ~ a * cluster(id), "product")
  refused(y ~ a - cluster(id), "subtracting cluster")
  sexm <- trial$a
  refused(y ~ sex + sexm, "two coefficients")
  refused(y ~ 1, "no predictor")
  refused(~a, "needs a response")
  refused(cbind(a, b, y) ~ dose, "neither numbers nor labels")
  refused(y ~ a - 1, "contradicts", standardise = TRUE)
  refused(count ~ a, "theta", family = MASS::negative.binomial(2))
})
