library(survival)

gaps <- transform(trial, a = replace(a, c(2, 9), NA), w = replace(w, c(5, 30), 0), north = as.numeric(site == "north"))
same <- function(one, other, ...) testthat::expect_equal(one, other, tolerance = 1e-4, ...)
model <- mic(y ~ a + b + noise, trial)

# The generics that have a method for a class that a model from mic() may be taken for.
generics_of_rivals <- function() {
  homes <- Filter(function(name) requireNamespace(name, quietly = TRUE), c("stats", "MASS", "survival", "pscl"))
  registered <- do.call(rbind, lapply(homes, getNamespaceInfo, "S3methods"))
  names <- unlist(registered[registered[, 2] %in% c("lm", "glm", "coxph", "negbin", "zeroinfl"), 1])
  # The default methods of the second group read the parts of a list, and the third are broom's.
  defaults <- c("AIC", "BIC", "df.residual", "getCall", "na.action", "sigma", "terms")
  names <- unique(c(names, defaults, "augment", "glance", "tidy"))
  find <- function(name) {
    home <- Find(function(home) name %in% getNamespaceExports(home), c("base", homes, "micglm"))
    if (!is.null(home)) getExportedValue(home, name)
  }
  Filter(Negate(is.null), sapply(names, find, simplify = FALSE))
}

test_that("no generic of glm or coxph falls through to a default, or ignores an argument", {
  generics <- generics_of_rivals()
  expect_true(all(c("anova", "hatvalues", "labels", "survfit", "dropterm", "weights") %in% names(generics)))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  for (name in names(generics)) {
    generic <- generics[[name]]
    method <- getS3method(name, "micglm", optional = TRUE, envir = environment(generic))
    expect_true(is.function(method), label = name)
    message <- if (identical(method, only_for_refit)) paste0("^", name, "\\(\\) is not.*refit\\(\\)") else "`unheard`"
    expect_error(generic(model, unheard = 1), message, class = "micglm_error", label = name)
  }
  expect_error(step(model, trace = 0), "refit", class = "micglm_error")
})

test_that("an argument that cannot be honoured is refused", {
  refused <- function(call, message) expect_error(call, message, class = "micglm_error")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  refused(coef(model, s = 0.1), "`s`")
  refused(vcov(model, complete = "no"), "TRUE or FALSE")
  refused(tidy(model, type = "profile"), "must be one of")
  refused(tidy(model, conf.level = 95), "level")
  refused(fitted(model, NULL, trial), "`trial`")
  refused(print(summary(model), digits = 2), "`digits`")
  refused(plot(model, which = 1), "`which`")
  refused(predict(model, type = "terms"), "refit")
  refused(predict(model, type = "link", times = "1"), "goes with")
  refused(residuals(model, "partial"), "refit")
  refused(model.matrix(model, model = "zero"), "zero-inflated")
  refused(AIC(model, model, method = "mic"), "one model")
  refused(nobs(model, method = "lasso"), "must be one of")
})

test_that("`method` picks the fit", {
  both <- mic(count ~ a + b + noise + offset(log(years)), trial, poisson, method = c("mic", "full"))
  alone <- update(both, method = "full")
  for (verb in c(AIC, BIC, df.residual, sigma, labels, variable.names, augment)) {
    expect_equal(verb(both, method = "full"), verb(alone))
    expect_false(identical(verb(both), verb(alone)))
  }
  expect_equal(capture.output(print(both, method = "full")), capture.output(print(alone)))
  expect_equal(weights(both, "working", "full"), weights(alone, "working"))
  expect_equal(coef(refit(both, "full")), coef(alone), tolerance = 1e-6)
  theirs <- glm(count ~ a + b + offset(log(years)), poisson, trial)
  expect_equal(AIC(both, k = 3), AIC(theirs, k = 3))
  expect_equal(AIC(both, theirs), data.frame(df = c(3, 3), AIC = AIC(theirs), row.names = c("both", "theirs")))
})

# `theirs` is R's fit of the columns that `ours` should select.
expect_selected_glm <- function(ours, theirs) {
  same(unname(coef(ours, complete = FALSE)), unname(coef(theirs)))
  for (verb in c(sigma, df.residual, nobs, deviance, fitted, weights, na.action)) same(verb(ours), verb(theirs))
  same(case.names(ours), setdiff(case.names(theirs), NA))
  is_weighted <- weights(theirs) > 0
  same(weights(ours, "working"), ifelse(is_weighted, weights(theirs, "working"), 0), ignore_attr = TRUE)
  same(family(ours)$link, family(theirs)$link)
  same(family(ours)$variance(0.3), c(family(theirs)$variance(0.3)))
  same(c(model.matrix(ours, complete = FALSE)), c(model.matrix(theirs)))
  same(model.matrix(ours) %*% coef(ours), model.matrix(theirs) %*% coef(theirs))
  again <- refit(ours)
  testthat::expect_s3_class(again, class(theirs), exact = TRUE)
  for (verb in c(coef, vcov, deviance, df.residual)) {
    same(verb(again), suppressWarnings(verb(theirs)), ignore_attr = TRUE)
  }
  same(residuals(again)[case.names(ours)], residuals(theirs)[case.names(ours)])
}

test_that("a GLM's methods are those of glm on the selected columns", {
  tight <- glm.control(1e-12, 100)
  expect_selected_glm(
    mic(y ~ a + b + noise + site + log(dose), gaps, weights = w, split_terms = TRUE, selective = FALSE),
    glm(y ~ a + b + north + log(dose), gaussian, gaps, weights = w)
  )
  expect_selected_glm(
    mic(cbind(s, m - s) ~ a + b + noise + site, gaps, binomial("probit"), na.action = na.exclude, selective = FALSE),
    glm(cbind(s, m - s) ~ a + b + site, binomial("probit"), gaps, na.action = na.exclude, control = tight)
  )
  expect_selected_glm(
    mic(count ~ a + b + noise + offset(log(years)), gaps, quasipoisson, subset = dose > 2, selective = FALSE),
    glm(count ~ a + b + offset(log(years)), quasipoisson, gaps, subset = dose > 2, control = tight)
  )
  expect_selected_glm(
    mic(positive ~ dose + noise, trial, Gamma("identity"), weights = w, selective = FALSE),
    glm(positive ~ dose, Gamma("identity"), trial, weights = w, control = tight)
  )
  expect_selected_glm(
    mic(spread ~ a + b + noise + offset(log(years)), gaps, "negative-binomial", selective = FALSE),
    MASS::glm.nb(spread ~ a + b + offset(log(years)), gaps, control = tight)
  )
  expect_selected_glm(
    mic(event ~ 0 + a + b + noise, trial, binomial, method = "bic", selective = FALSE),
    glm(event ~ 0 + a + b, binomial, trial, control = tight)
  )
})

test_that("the formula, the frame and the model matrix have every candidate", {
  formula <- y ~ a + b + site + poly(noise, 2) + sex
  ours <- mic(formula, gaps, weights = w, selective = FALSE)
  theirs <- glm(formula, gaussian, gaps, weights = w)
  for (verb in c(stats::formula, as.formula, terms, model.frame, model.matrix)) expect_equal(verb(ours), verb(theirs))
  expect_equal(model.matrix(ours, gaps[4:3, ]), model.matrix(theirs)[c("4", "3"), ], ignore_attr = TRUE)
  expect_equal(labels(ours), c("a", "b", "site"))
  expect_equal(variable.names(ours), c("(Intercept)", "a", "b", "sitenorth", "siteeast"))
  expect_equal(variable.names(ours, full = TRUE), names(coef(theirs)))
  expect_equal(case.names(ours, full = TRUE), case.names(theirs, full = TRUE))
})

test_that("frequency weights are repeated rows", {
  ours <- mic(y ~ a + b + noise, gaps, weights = w, weights_as = "frequency", method = "full")
  theirs <- glm(y ~ a + b + noise, gaussian, gaps[rep(1:150, gaps$w), ])
  for (verb in c(sigma, df.residual, vcov, BIC)) {
    same(verb(ours), verb(theirs))
    same(verb(refit(ours)), verb(theirs))
  }
})

test_that("a level that has no weight spoils no other row", {
  rows <- transform(trial, w = w * (site != "west"))
  ours <- mic(y ~ a + site, rows, weights = w, method = "full")
  theirs <- lm(y ~ a + site, rows, weights = w)
  same(residuals(ours, "response"), replace(residuals(theirs), rows$w == 0, NA))
  same(drop(model.matrix(ours) %*% coef(ours))[rows$w > 0], fitted(theirs)[rows$w > 0])
  same(sigma(refit(ours)), sigma(theirs))
})

test_that("a refit stands alone", {
  again <- local(refit(mic(y ~ a + b + noise + log(dose), gaps, na.action = na.exclude, selective = FALSE)))
  theirs <- glm(y ~ a + b + log(dose), gaussian, gaps, na.action = na.exclude)
  for (verb in c(hatvalues, cooks.distance, rstudent)) same(verb(again), verb(theirs))
  same(drop1(again)$AIC, drop1(theirs)$AIC)
  same(deviance(update(again, . ~ . - b)), deviance(update(theirs, . ~ . - b)))
  expect_error(predict(again, gaps), "log\\(dose\\)")
  expect_equal(coef(refit(mic(y ~ noise, trial))), c("(Intercept)" = mean(trial$y)))
  clustered <- mic(y ~ a + cluster(id), trial, method = "full")
  expect_warning(refit(clustered), "ignore the clusters", class = "micglm_warning")
  expect_error(refit(mic(y ~ a, trial, intercept = "none")), "no free intercept", class = "micglm_error")
  lasso <- quietly(mic(y ~ a + b, trial, method = "lasso"))
  expect_equal(coef(refit(lasso)), coef(lm(y ~ a + b, trial)))
  for (verb in c(sigma, df.residual)) expect_error(verb(lasso), "refit", class = "micglm_error")
})

test_that("a mixture's methods are those of zeroinfl", {
  skip_if_not_installed("pscl")
  ours <- quietly(mic(excess ~ a + noise + dose + offset(b / 9), gaps, "zero-inflated-poisson", selective = FALSE))
  theirs <- pscl::zeroinfl(excess ~ a + dose + offset(b / 9) | dose, gaps, reltol = 1e-14)
  same(df.residual(ours), df.residual(theirs))
  for (part in c("count", "zero")) {
    same(model.matrix(ours, complete = FALSE, model = part), model.matrix(theirs, part), ignore_attr = "assign")
  }
  expect_equal(labels(ours), c("a", "dose"))
  same(coef(refit(ours)), coef(theirs))
  for (verb in c(sigma, family)) expect_error(verb(ours), "no GLM", class = "micglm_error")
  spread <- quietly(mic(excess ~ a, trial, "zero-inflated-negative-binomial", method = "full"))
  same(df.residual(spread), df.residual(pscl::zeroinfl(excess ~ a, trial, dist = "negbin")))
  same(logLik(suppressWarnings(refit(spread))), logLik(spread), ignore_attr = TRUE)
})

test_that("a Cox model's methods are those of coxph", {
  ours <- mic(Surv(start, stop, status) ~ a + b + noise + strata(sex) + offset(dose / 9) + cluster(id), gaps,
              weights = m, na.action = na.exclude, ties = "efron", selective = FALSE)
  theirs <- coxph(Surv(start, stop, status) ~ a + b + strata(sex) + offset(dose / 9) + cluster(id), gaps,
                  weights = as.double(m), na.action = na.exclude)
  same(weights(ours), naresid(theirs$na.action, weights(theirs)), ignore_attr = TRUE)
  same(model.matrix(ours, complete = FALSE), model.matrix(theirs), ignore_attr = c("assign", "strata"))
  same(residuals(ours), residuals(theirs))
  again <- refit(ours)
  for (verb in c(coef, vcov, logLik, residuals)) same(verb(again), verb(theirs))
  same(cox.zph(again)$table, cox.zph(theirs)$table)
  same(concordance(again)$concordance, concordance(theirs)$concordance)
  same(sort(survfit(again)$surv), sort(survfit(theirs)$surv))
  same(drop1(again)["b", "AIC"], AIC(update(theirs, . ~ . - b)))
  expect_null(weights(mic(Surv(stop, status) ~ a, trial)))
  for (verb in c(sigma, family, df.residual)) expect_error(verb(ours), "cox model", class = "micglm_error")
})

test_that("a model from a file answers, or says why it cannot", {
  path <- tempfile()
  write_mic(model, path)
  stored <- read_mic(path)
  for (verb in c(sigma, df.residual, variable.names, AIC)) expect_equal(verb(stored), verb(model))
  verbs <- c(augment, case.names, formula, labels, model.frame, model.matrix, na.action, refit, terms, update, weights)
  for (verb in verbs) expect_error(verb(stored), "read from a file", class = "micglm_error")
})
