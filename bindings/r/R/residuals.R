# Residuals, as glm(), coxph() and zeroinfl() define them.

residuals.micglm <- function(object, type = NULL, method = NULL, ...) {
  refuse_dots(...)
  needs_data(object, "rows")
  omitted <- object$na.action
  object$na.action <- NULL
  of_family <- switch(object$outcome$saved$family,
    cox = cox_residuals,
    "zero-inflated-poisson" = ,
    "zero-inflated-negative-binomial" = mixture_residuals,
    glm_residuals
  )
  stats::naresid(omitted, of_family(object, type, method))
}

# The column that has a part in the model, or else a value for every row.
part_of <- function(object, option, otherwise) {
  label <- object$request$arguments[[option]]
  if (is.null(label)) rep(otherwise, nrow(object$model)) else object$request$table[[utf8(label)]]
}

# R's own family. A link that is a variable would be taken for its name.
family_of <- function(object, method) {
  saved <- object$outcome$saved
  switch(saved$family,
    "negative-binomial" = do.call(MASS::negative.binomial, list(fit_of(object, method)$theta, saved$link)),
    gamma = do.call(stats::Gamma, list(saved$link)),
    do.call(getExportedValue("stats", saved$family), list(saved$link))
  )
}

glm_residuals <- function(object, type, method) {
  y <- part_of(object, "response")
  event <- object$outcome$saved[["event"]]
  if (!is.null(event)) y <- if (is.factor(y)) y == event else y == as.double(event)
  trials <- part_of(object, "trials", 1)
  y <- ifelse(trials > 0, y / trials, 0)
  weights <- part_of(object, "weights", 1) * trials
  mu <- fitted(object, method)
  family <- family_of(object, method)
  switch(match.arg(type, c("deviance", "pearson", "working", "response")),
    deviance = sign(y - mu) * sqrt(pmax(family$dev.resids(y, mu, weights), 0)),
    pearson = (y - mu) * sqrt(weights / family$variance(mu)),
    working = (y - mu) / family$mu.eta(predict(object, method = method)),
    response = y - mu
  )
}

# With a rate r in the rows that are no structural zeros, the variance is mu * (1 + r - mu + r / theta).
# Poisson counts have an infinite theta.
mixture_residuals <- function(object, type, method) {
  mu <- fitted(object, method)
  raw <- part_of(object, "response") - mu
  rate <- exp(predict(object, method = method))
  theta <- c(fit_of(object, method)$theta, Inf)[1]
  switch(match.arg(type, c("pearson", "response")),
    pearson = raw * sqrt(part_of(object, "weights", 1) / (mu * (1 + rate - mu + rate / theta))),
    response = raw
  )
}

# Those of a model with no term, whose offset is our linear predictor.
cox_residuals <- function(object, type, method) {
  type <- match.arg(type, c("martingale", "deviance"))
  saved <- object$outcome$saved
  status <- part_of(object, "status")
  eta <- predict(object, method = method)
  strata <- object$request$table[utf8(object$request$arguments[["strata"]])]
  rows <- data.frame(
    entry = part_of(object, "entry", -1), time = part_of(object, "response"),
    event = if (is.factor(status)) status == saved$event else status == as.double(saved$event),
    eta = eta - mean(eta, na.rm = TRUE), weight = part_of(object, "weights", 1),
    group = if (length(strata)) do.call(paste, unname(lapply(strata, function(own) match(own, own)))) else ""
  )
  # A row of no weight was not fitted.
  rows$weight[rows$weight == 0] <- NA
  formula <- Surv(entry, time, event) ~ offset(eta) + strata(group)
  environment(formula) <- asNamespace("survival")
  fit <- do.call(survival::coxph, list(
    formula, rows, weights = rows$weight, ties = saved$ties, na.action = stats::na.exclude, robust = FALSE,
    control = survival::coxph.control(timefix = FALSE)
  ))
  martingale <- stats::setNames(stats::naresid(fit$na.action, fit$residuals), names(eta))
  if (type == "martingale") {
    return(martingale)
  }
  sign(martingale) * sqrt(pmax(-2 * (martingale + ifelse(rows$event, log(rows$event - martingale), 0)), 0))
}
