model <- mic(y ~ a + b + noise + site, trial, bootstrap = 20)

test_that("intervals allow for the selection, at any level", {
  limits <- confint(model)
  expect_equal(rownames(limits), selected(model))
  expect_equal(unname(limits), unname(as.matrix(summary(model)$selective[c("lower", "upper")])))
  # So clear an effect has its interval in the full model.
  full <- lm(y ~ a + b + noise + site, trial)
  expect_equal(confint(model, "a", level = 0.8), confint(full, "a", level = 0.8), tolerance = 0.01)
  expect_equal(confint(mic(y ~ a + b + noise + site, trial, method = "full"), level = 0.9), confint(full, level = 0.9))
  steps <- mic(y ~ a + b + noise, trial, method = "stepwise")
  expect_error(confint(steps), "wald")
  expect_equal(confint(steps, type = "wald"), confint(lm(y ~ a + b, trial)))
  expect_equal(vcov(steps, complete = FALSE), vcov(lm(y ~ a + b, trial)))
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

test_that("tidy and glance are the generics that broom has", {
  skip_if_not_installed("generics")
  expect_identical(list(tidy, glance), list(generics::tidy, generics::glance))
})

test_that("a model prints and plots", {
  expect_output(print(model), "sitenorth")
  expect_output(print(summary(model)), "allow for the selection")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_equal(plot(model)$term, selected(model))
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
