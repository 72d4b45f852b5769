test_that("the default selects the signal", {
  model <- mic(y ~ a + b + noise + log(dose) + sex, trial)
  expect_equal(selected(model), c("a", "b", "log(dose)"))
  expect_equal(BIC(model), BIC(lm(y ~ a + b + log(dose), trial)))
  expect_equal(logLik(model), logLik(lm(y ~ a + b + log(dose), trial)), ignore_attr = "nall")
})

test_that("a term's columns are kept or selected together", {
  formula <- y ~ a + b + poly(dose, 4) + poly(noise, 2) + grade
  columns <- paste0("poly(dose, 4)", 1:4)
  expect_false(all(columns %in% selected(mic(formula, trial, split_terms = TRUE, selective = FALSE))))
  expect_equal(selected(mic(formula, trial, selective = FALSE)), c("a", "b", columns))
  kept <- mic(formula, trial, keep = c("poly(noise,2)", "sex"), selective = FALSE)
  expect_true(all(c("poly(noise, 2)1", "poly(noise, 2)2", "sexm") %in% selected(kept)))
})

test_that("a product knows its parts, however R codes them", {
  rows <- trial
  rows$y <- 3 * rows$a * rows$b * poly(rows$dose, 2)[, 2] * sqrt(nrow(rows)) + rows$noise
  terms_of <- function(...) unlist(mic(..., selective = FALSE)$outcome$saved$fits[[1]]$selected_terms)
  formula <- y ~ poly(dose, 2) * a * b + grade
  expect_setequal(terms_of(formula, rows), setdiff(labels(terms(formula)), "grade"))
  expect_equal(terms_of(formula, rows, hierarchy = "none"), "poly(dose, 2):a:b")
  split <- selected(mic(formula, rows, split_terms = TRUE, selective = FALSE))
  expect_setequal(split, c("a", "b", "a:b", paste0("poly(dose, 2)2", c("", ":a", ":b", ":a:b"))))
})

test_that("the contrasts change nothing, and the steps are those of step()", {
  rows <- trial
  rows$y <- rows$y + rows$a * (as.integer(rows$grade) - 2)
  formula <- y ~ (a + grade + site)^2 + b
  reference <- step(lm(formula, rows), k = log(nrow(rows)), trace = 0)
  expect_true("a:grade" %in% labels(terms(reference)))
  for (coding in c("contr.treatment", "contr.sum", "contr.poly")) {
    contrasts <- list(grade = coding, site = coding)
    model <- mic(formula, rows, contrasts = contrasts, method = "stepwise", direction = "backward")
    expect_equal(fitted(model), fitted(reference))
  }
})

test_that("a column named in a string has that part alone", {
  rows <- trial[c("y", "a", "b", "w", "id", "m")]
  model <- mic(y ~ . + a:b, rows, method = "full", weights = "w", cluster = "id", exclude = "b", factor = "m")
  expect_equal(coef(model), coef(lm(y ~ a + factor(m), rows, weights = w)), ignore_attr = TRUE)
  expect_equal(predict(model, rows[1:2, ]), fitted(model)[1:2])
  bare <- mic(y ~ a + factor(m) + cluster(id), rows, method = "full", weights = w)
  expect_equal(unname(vcov(bare)), unname(vcov(model)))
  expect_false(isTRUE(all.equal(vcov(bare), vcov(lm(y ~ a + factor(m), rows, weights = w)))))
})

test_that("options have either spelling, and several methods stand side by side", {
  expect_warning(model <- mic(y ~ a + b + dose, trial, method = c("mic", "full"), max.size = 1, a = 100), "limit of 1")
  expect_equal(selected(model), names(which.max(abs(cor(trial[c("a", "b", "dose")], trial$y))[, 1])))
  expect_equal(coef(model, "full"), coef(lm(y ~ a + b + dose, trial)))
  expect_error(coef(model, "lasso"), "mic, full")
  expect_true(all(c("max_size", "bootstrap", "weights_as") %in% mic_options()$option))
})

test_that("faults are errors of our class, and cautions are warnings", {
  refused <- function(message, ...) expect_error(mic(y ~ a + b, trial, ...), message, class = "micglm_error")
  refused("did you mean `criterion`", critrion = "aic")
  refused("`folds` cannot be 2.5", folds = 2.5)
  refused("cannot be NA", seed = NA)
  refused("must be TRUE, FALSE", solver = list(1))
  refused("needs a name", gaussian, 3)
  refused("`family = \"quasipoisson\"`|response", family = poisson)
  expect_error(mic(y ~ a, transform(trial, a = 1 / (a > 0))), "Inf", class = "micglm_error")
  expect_error(mic(y ~ a, trial[0, ]), "no row", class = "micglm_error")
  expect_warning(mic(y ~ a, trial, folds = 5), "`folds` has no effect", class = "micglm_warning")
  caught <- tryCatch(mic(I(a > 0) ~ a, trial, method = "full"), micglm_warning = identity)
  expect_equal(caught$name, "separation")
})

test_that("a forked process can fit after its parent has", {
  skip_on_os("windows")
  expected <- coef(mic(y ~ a + b, trial))
  expect_equal(parallel::mclapply(1:2, function(i) coef(mic(y ~ a + b, trial)), mc.cores = 2), list(expected, expected))
})

test_that("`base` names a reference level", {
  level <- sort(unique(as.character(trial$site)))[2]
  expected <- lm(y ~ a + site, transform(trial, site = relevel(factor(site), level)))
  for (base in list(c(site = level), paste0("site=", level))) {
    model <- mic(y ~ a + site, trial, method = "full", base = base)
    expect_equal(coef(model), coef(expected))
    expect_equal(predict(model, trial[1:5, ]), fitted(expected)[1:5])
  }
  expect_error(mic(y ~ a + site, trial, base = c(site = "nowhere")), "no level")
  expect_error(mic(y ~ a + site, trial, base = c(a = "1")), "not an unordered factor")
})

test_that("`level` is that of the intervals, unless they are asked for at another", {
  model <- mic(y ~ a + b, trial, method = "full", level = 0.8)
  expected <- lm(y ~ a + b, trial)
  expect_equal(confint(model), confint(expected, level = 0.8))
  expect_equal(tidy(model, conf.int = TRUE)$conf.low, unname(confint(expected, level = 0.8)[, 1]))
  expect_equal(confint(model, level = 0.95), confint(expected))
})
