model <- mic(y ~ a + b + noise + site, trial, bootstrap = 20)

test_that("intervals allow for the selection, at any level", {
  limits <- confint(model)
  expect_equal(rownames(limits), names(coef(model)))
  expect_equal(rownames(na.omit(limits)), selected(model))
  expect_equal(unname(limits[selected(model), ]), unname(as.matrix(summary(model)$selective[c("lower", "upper")])))
  # So clear an effect has its interval in the full model.
  full <- lm(y ~ a + b + noise + site, trial)
  expect_equal(confint(model, "a", level = 0.8), confint(full, "a", level = 0.8), tolerance = 0.01)
  expect_equal(confint(mic(y ~ a + b + noise + site, trial, method = "full"), level = 0.9), confint(full, level = 0.9))
  steps <- mic(y ~ a + b + noise, trial, method = "stepwise")
  expect_error(confint(steps), "wald")
  expect_equal(confint(steps, type = "wald"), rbind(confint(lm(y ~ a + b, trial)), noise = NA))
  naive <- tidy(steps, conf.int = TRUE, type = "wald")
  expect_equal(naive$conf.low, unname(confint(steps, type = "wald")[, 1]))
  expect_equal(tidy(model, type = "wald")$p.value[1:3], coef(summary(refit(model)))[1:3, 4], ignore_attr = TRUE,
               tolerance = 1e-5)
  expect_error(tidy(steps, type = "selective"), "wald")
  expect_equal(vcov(steps, complete = FALSE), vcov(lm(y ~ a + b, trial)))
})

test_that("`parm` picks coefficients, and is never recycled", {
  limits <- confint(model)
  for (parm in list(c("b", "noise"), 3:4, -c(1:2, 5:6), 1:6 %in% 3:4)) expect_equal(confint(model, parm), limits[3:4, ])
  for (parm in list(c(TRUE, FALSE), "site", 7, 0, 1.5, NA, factor("b"))) {
    expect_error(confint(model, parm), "`parm` must be", class = "micglm_error")
  }
})

test_that("tidy and glance give data frames", {
  rows <- tidy(model, conf.int = TRUE)
  expect_equal(rows$estimate, unname(coef(model)))
  expect_equal(rows$conf.low[rows$term == "a"], confint(model)["a", 1])
  expect_equal(rows$inclusion[rows$term == "a"], 1)
  expect_true(is.na(rows$p.value[rows$term == "noise"]))
  full <- tidy(mic(y ~ a + noise, trial, method = "full"))
  expect_equal(unname(as.matrix(full[-1])), unname(coef(summary(lm(y ~ a + noise, trial)))[, -3]))
  expect_warning(lasso <- mic(y ~ a + b, trial, method = "lasso"), "end of the path")
  expect_equal(tidy(lasso)$p.value, rep(NA_real_, 3))
  expect_equal(glance(model)[c("BIC", "nobs")], data.frame(BIC = BIC(model), nobs = 150))
})

test_that("the generics are those that broom has", {
  skip_if_not_installed("generics")
  for (name in c("tidy", "glance", "augment", "refit")) expect_identical(get(name), getExportedValue("generics", name))
})

test_that("a model prints and plots", {
  expect_output(print(model), "sitenorth")
  expect_output(print(summary(model)), "allow for the selection")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_equal(plot(model)$term, selected(model))
})

test_that("a model says how many rows were dropped", {
  gaps <- transform(trial, a = replace(a, 1:3, NA), w = replace(w, 4:5, 0))
  expect_output(print(mic(y ~ a, gaps, weights = w)), "3 observations deleted.*2 rows dropped")
  expect_output(print(mic(y ~ a, gaps, na.action = na.pass)), "3 rows dropped")
  expect_false(any(grepl("dropped|deleted", capture.output(print(model)))))
})

test_that("a prediction needs only the columns of the selected terms", {
  formula <- y ~ a + b + poly(noise, 2) + log(dose) + sex + grade + smokes + a:sex + years - years + offset(m / 99)
  own <- mic(formula, trial, method = c("mic", "full"), selective = FALSE)
  expect_equal(selected(own), c("a", "b", "log(dose)"))
  expected <- predict(lm(y ~ a + b + log(dose) + offset(m / 99), trial), trial[3:1, ])
  few <- trial[3:1, c("a", "b", "dose", "m")]
  expect_equal(predict(own, few), expected, tolerance = 1e-6)
  expect_equal(predict(own, as.list(few)), unname(expected), tolerance = 1e-6)
  expect_equal(predict(own, transform(few, sex = "new", noise = NA, grade = 1)), predict(own, few))
  # A variable of the same name is no stand-in for a column.
  b <- m <- 1:3
  expect_error(predict(own, few[-2]), "no column \"b\"", class = "micglm_error")
  expect_error(predict(own, few[-4]), "no column \"m\"", class = "micglm_error")
  expect_error(predict(own, few, method = "full"), "no column \"noise\"", class = "micglm_error")
  expect_equal(predict(mic(y ~ noise + sex, trial), few[0]), c("3" = 1, "2" = 1, "1" = 1) * mean(trial$y))
  mixture <- quietly(mic(excess ~ a + noise + dose, trial, "zero-inflated-poisson", selective = FALSE))
  expect_equal(predict(mixture, few[c("a", "dose")], "response"), fitted(mixture)[3:1])
})

test_that("augment adds predictions and residuals to the rows that have them", {
  gaps <- transform(trial, a = replace(a, 2, NA))
  theirs <- glm(count ~ a + b, poisson, gaps, subset = dose > 2)
  ours <- mic(count ~ a + b, gaps, poisson, subset = dose > 2, method = "full")
  added <- data.frame(.fitted = predict(theirs), .resid = residuals(theirs))
  expect_equal(augment(ours), cbind(model.frame(theirs), added), tolerance = 1e-6)
  expect_equal(augment(ours, gaps), cbind(gaps[row.names(added), ], added), tolerance = 1e-6)
  padded <- augment(update(ours, subset = NULL, na.action = na.exclude), gaps, type.residuals = "response",
                    type.predict = "response")
  expect_equal(padded$.fitted + padded$.resid, replace(gaps$count, 2, NA))
  expect_equal(augment(ours, newdata = trial[1:2, ])$.fitted, unname(predict(theirs, trial[1:2, ])), tolerance = 1e-6)
  expect_error(augment(ours, data.frame(gaps[150:1, ], row.names = NULL)), "newdata", class = "micglm_error")
})

test_that("a model survives saveRDS, and its JSON predicts from the plain columns", {
  path <- tempfile()
  own <- mic(count ~ a * site + log(dose) + factor(w) + offset(log(years)), trial, quasipoisson, method = "full")
  saveRDS(own, path)
  expect_equal(predict(readRDS(path), trial), predict(own))
  write_mic(own, path)
  expect_equal(predict(read_mic(path), trial), predict(own))
  expect_equal(unname(confint(read_mic(path))), unname(confint(own)))
  expect_error(residuals(read_mic(path)), "read from a file")
  writeLines("{}", path)
  expect_error(read_mic(path), "not a saved model", class = "micglm_error")
})

test_that("new rows that the model cannot know are refused", {
  expect_error(predict(model, transform(trial, site = "south")), "new level")
  expect_error(predict(model, transform(trial, a = "1")), "type")
  expect_error(predict(model, trial, se.fit = TRUE), "se.fit")
})

test_that("a study's folder is a data frame", {
  folder <- tempfile()
  dir.create(folder)
  lines <- c("scenario,n,method,term,measure,estimate,rho", "NA,100,'-MIC,,ME,0.5,-0.1", "1,100,Best,x1,Bias,,0.3")
  writeLines(lines, file.path(folder, "summary.csv"))
  rows <- read_study(folder)
  expect_equal(lapply(rows[c("scenario", "method")], levels), list(scenario = c("NA", "1"), method = c("-MIC", "Best")))
  expect_equal(rows[c("estimate", "rho")], data.frame(estimate = c(0.5, NA), rho = c(-0.1, 0.3)))
  expect_error(read_study(folder, "times"), "has no times.csv")
})
