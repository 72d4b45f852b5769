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

test_that("FALSE and TRUE are 0 and 1 wherever numbers are meant", {
  for (family in c(gaussian, poisson, quasipoisson, quasibinomial)) {
    expect_glm(smokes ~ a, data = trial, family = family)
  }
  expect_glm(cbind(smokes, !smokes) ~ a, data = trial, family = binomial)
  expect_equal(coef(mic(smokes ~ a, trial, trials = m, method = "full") |> suppressWarnings()),
               coef(glm(cbind(smokes, m - smokes) ~ a, binomial, trial)), tolerance = 1e-6)
  expect_equal(glance(mic(smokes ~ a, trial))$family, "binomial")
})

test_that("a model that is too large is refused before it is expanded", {
  wide <- as.data.frame(matrix(sin(1:600), 10))
  for (right in c(".^10", "(.^2)^3", ".:.:.", ".^2 * .", "V2 + .^4 - .^4", paste0("V", 2:50, collapse = " * "))) {
    expect_error(mic(paste("V1 ~", right), wide), "over 20,000 terms", class = "micglm_error")
  }
  expect_error(mic(V1 ~ V2, wide, keep = ".^10"), "over 20,000 terms", class = "micglm_error")
  expect_error(mic(V1 ~ (V2 + V3)^1e9, wide), "power", class = "micglm_error")
  many <- data.frame(y = sin(1:4000), f = gl(2000, 2), g = gl(2000, 1, 4000), h = gl(8, 1, 4000))
  expect_error(mic(y ~ f * g * h, many), "20,000 columns", class = "micglm_error")
  expect_error(mic(y ~ f:h, many), "60,000,000 cells", class = "micglm_error")
})

test_that("the bound on a formula's terms is their number", {
  dot <- letters[1:6]
  data <- as.data.frame(as.list(stats::setNames(1:6, dot)))
  exact <- expression(.^3, .^10, (.^2)^2, . * ., a * b * log(c), (a + b):(c + d + e), (a + b) / (c + d), .^2 + .^2,
                      (a + b) %in% c, (a:b + c:d + e)^2, -1 + a + 0)
  for (right in exact) {
    expect_equal(bound_terms(right, dot)$count, length(labels(terms(as.formula(call("~", right)), data = data))))
  }
  expect_equal(bound_terms(reformulate(paste0("x", 1:3000))[[2]], dot)$count, 3000)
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

test_that("a saved polynomial or spline predicts from the plain columns", {
  rows <- transform(trial[1:6, ], dose = c(0.01, 1, 2, NA, 5, 40), a = a * 3, sex = replace(sex, 2, NA))
  path <- tempfile()
  for (formula in c(
    y ~ splines::ns(dose, 3) * sex + poly(a, 2), y ~ splines::bs(log(dose), df = 5):sex + b,
    y ~ poly(a, 3, raw = TRUE):b + splines::ns(dose / 2, 1) + poly(noise, 1)
  )) {
    write_mic(mic(formula, trial, method = "full"), path)
    expect_equal(predict(read_mic(path), rows), suppressWarnings(predict(lm(formula, trial), rows)))
  }
})
