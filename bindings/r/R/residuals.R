# Residuals and what they rest on, as glm(), coxph() and zeroinfl() define them.

residuals.micglm <- function(object, type = NULL, method = NULL, ...) {
  refuse_dots(...)
  needs_data(object, "rows")
  of_family <- if (is_cox(object)) cox_residuals else if (is_mixture(object)) mixture_residuals else glm_residuals
  by_row(object, of_family(object, type, method))
}

# As one_of(), with the way to the types that only R's own models have.
residual_type <- function(type, choices) {
  others <- c("partial", "score", "schoenfeld", "scaledsch", "dfbeta", "dfbetas")
  if (isTRUE(type %in% others)) fail_for_refit(paste0("`type = \"", type, "\"`"))
  one_of(type, choices)
}

glm_residuals <- function(object, type, method) {
  y <- response_of(object)
  weights <- prior_weights(object)
  mu <- own_predictions(object, "response", method)
  family <- family(object, method)
  switch(residual_type(type, c("deviance", "pearson", "working", "response")),
    deviance = sign(y - mu) * sqrt(pmax(family$dev.resids(y, mu, weights), 0)),
    pearson = (y - mu) * sqrt(weights / family$variance(mu)),
    working = (y - mu) / family$mu.eta(own_predictions(object, "link", method)),
    response = y - mu
  )
}

# With a rate r in the rows that are no structural zeros, the variance is mu * (1 + r - mu + r / theta).
# Poisson counts have an infinite theta.
mixture_residuals <- function(object, type, method) {
  mu <- own_predictions(object, "response", method)
  raw <- response_of(object) - mu
  rate <- exp(own_predictions(object, "link", method))
  theta <- c(fit_of(object, method)$theta, Inf)[1]
  switch(residual_type(type, c("pearson", "response")),
    pearson = raw * sqrt(prior_weights(object) / (mu * (1 + rate - mu + rate / theta))),
    response = raw
  )
}

# A row that was not fitted has none. As in coxph(), a fit with exact ties has Breslow's hazard.
cox_residuals <- function(object, type, method) {
  type <- residual_type(type, c("martingale", "deviance"))
  is_used <- is_fitted(object)
  rows <- follow_up_of(object)[is_used, ]
  weights <- prior_weights(object)[is_used]
  efron <- if (object$outcome$saved$ties == "efron") if (has_frequencies(object)) weights else rep(1, nrow(rows))
  values <- martingale_residuals(rows, own_predictions(object, "link", method)[is_used], weights, efron)
  if (type == "deviance") {
    values <- sign(values) * sqrt(pmax(-2 * (values + ifelse(rows$event, log(rows$event - values), 0)), 0))
  }
  replace(rep(NA_real_, length(is_used)), is_used, values)
}

needs_glm <- function(object, what) {
  if (is_cox(object) || is_mixture(object)) {
    fail("a ", object$outcome$saved$family, " model is no GLM, and has no ", what)
  }
}

# The link is passed by value, as a family would take a variable for its name.
family.micglm <- function(object, method = NULL, ...) {
  refuse_dots(...)
  needs_glm(object, "family object; glance() names its family")
  saved <- object$outcome$saved
  theta <- fit_of(object, method)$theta
  switch(saved$family,
    "negative-binomial" = do.call(MASS::negative.binomial, list(theta, saved$link)),
    gamma = do.call(stats::Gamma, list(saved$link)),
    do.call(getExportedValue("stats", saved$family), list(saved$link))
  )
}

weights.micglm <- function(object, type = c("prior", "working"), method = NULL, ...) {
  refuse_dots(...)
  needs_data(object, "rows")
  index_of(object, method)
  weights <- prior_weights(object)
  if (one_of(type, c("prior", "working")) == "working") {
    needs_glm(object, "working weights")
    family <- family(object, method)
    slope <- family$mu.eta(own_predictions(object, "link", method))
    weights <- ifelse(weights > 0, weights * slope^2 / family$variance(own_predictions(object, "response", method)), 0)
  } else if (is_cox(object) && !has_part(object, "weights")) {
    return(NULL)
  }
  by_row(object, weights)
}

# The number of coefficients that were estimated, which leaves out a dispersion or theta.
rank_of <- function(object, method) {
  family <- object$outcome$saved$family
  fit_of(object, method)$parameters - (family %in% c("gaussian", "gamma") || endsWith(family, "negative-binomial"))
}

# zeroinfl() counts theta, and glm.nb() does not.
df.residual.micglm <- function(object, method = NULL, ...) {
  refuse_dots(...)
  if (is_cox(object)) fail("a cox model has no residual degrees of freedom; logLik() has those of its coefficients")
  fit <- fit_of(object, method)
  if (!is.null(fit[["lambda"]])) {
    fail(fit$method, " shrinks its coefficients, so their number is not its degrees of freedom; refit() does not")
  }
  nobs(object) - if (is_mixture(object)) fit$parameters else rank_of(object, method)
}

sigma.micglm <- function(object, method = NULL, ...) {
  refuse_dots(...)
  needs_glm(object, "residual standard deviation")
  sqrt(deviance(object, method) / df.residual(object, method))
}
