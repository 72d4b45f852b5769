# R's own model of the selected columns, for all that glm() and coxph() objects can do and ours cannot.

fail_for_refit <- function(what) {
  fail(
    what, " is not available for a model from mic(). refit() gives R's own model of the selected columns, ",
    "which takes them as given, and so does not allow for the selection"
  )
}

# The method of each generic that only a refit can answer. NAMESPACE lists them.
only_for_refit <- function(...) {
  fail_for_refit(paste0(get(".Generic"), "()"))
}

# The columns that are no terms, named as in a model frame so that they clash with none of those.
refit_parts <- function(object) {
  parts <- list(offset = part_of(object, "offset", 0), weights = part_of(object, "weights", 1))
  if (is_cox(object)) {
    parts <- c(parts, follow_up_of(object), list(cluster = part_of(object, "cluster", 0)))
  } else if (has_part(object, "trials")) {
    parts$successes <- part_of(object, "response")
    parts$failures <- part_of(object, "trials") - parts$successes
  } else {
    parts$response <- response_of(object)
  }
  stats::setNames(parts, paste0("(", names(parts), ")"))
}

part_symbol <- function(name) {
  as.name(paste0("(", name, ")"))
}

# The places in the model frame of the rows to refit. R's models have no frequency weights, so those repeat the rows.
refit_rows <- function(object, width) {
  rows <- which(is_fitted(object))
  if (!has_frequencies(object)) {
    return(rows)
  }
  counts <- part_of(object, "weights")[rows]
  if (sum(counts) * width > most_cells) fail("the frequency weights stand for too many rows to repeat in a refit")
  rep(rows, counts)
}

# The right side of a formula with these columns, and any further `terms`.
sum_of <- function(columns, has_intercept, terms = list()) {
  terms <- c(if (!has_intercept) 0, lapply(columns, as.name), terms)
  if (length(terms)) Reduce(function(left, right) call("+", left, right), terms) else 1
}

refit_formula <- function(object, method, columns) {
  count <- columns$count
  intercepts <- rank_of(object, method) - length(unlist(columns)) - is_mixture(object)
  if (intercepts < 1 && isTRUE(coef(object, method)["(Intercept)"] != 0)) {
    fail("this model passes through the means of the data and has no free intercept, which R's own models cannot do")
  }
  specials <- c(
    if (has_part(object, "offset")) call("offset", part_symbol("offset")),
    if (has_part(object, "strata")) call("strata", part_symbol("stratum"))
  )
  right <- sum_of(count, intercepts > 0 || is_cox(object), specials)
  if (is_mixture(object)) right <- call("|", right, sum_of(columns$zero, TRUE))
  left <- if (is_cox(object)) {
    as.call(c(quote(Surv), lapply(c(if (has_part(object, "entry")) "entry", "time", "event"), part_symbol)))
  } else if (has_part(object, "trials")) {
    call("cbind", part_symbol("successes"), part_symbol("failures"))
  } else {
    part_symbol("response")
  }
  # A column that new data lack must be an error, and not be found in the workspace.
  functions <- list(offset = stats::offset)
  if (is_cox(object)) functions <- c(functions, Surv = survival::Surv, strata = survival::strata)
  stats::as.formula(call("~", left, right), list2env(functions, parent = baseenv()))
}

has_robust_errors <- function(object) {
  identical(object$outcome$saved[["weights_as"]], "sampling") || has_part(object, "cluster")
}

# glm() may find no starting values of its own where the link and the response have different ranges.
needs_start <- function(family, link) {
  !link %in% c("logit", "probit", "cloglog") && !paste(family, link) %in% c("gaussian identity", "poisson log")
}

# The function that fits the family, and the arguments that say which family it is.
refit_call <- function(object, method) {
  saved <- object$outcome$saved
  if (is_cox(object)) {
    # The times are already tied as they were in the fit.
    return(c(
      quote(survival::coxph), ties = saved$ties, timefix = FALSE, model = TRUE, robust = has_robust_errors(object),
      cluster = if (has_part(object, "cluster")) part_symbol("cluster")
    ))
  }
  if (has_robust_errors(object)) {
    warn("not-robust", "the refit's standard errors and tests ignore the clusters or sampling weights")
  }
  if (is_mixture(object)) {
    # The likelihood can have several maxima, so the search starts at ours.
    beta <- coef(object, method, complete = FALSE)
    start <- split(unname(beta), ifelse(startsWith(names(beta), "zero:"), "zero", "count"))
    start$theta <- fit_of(object, method)$theta
    return(list(quote(pscl::zeroinfl), dist = if (is.null(start$theta)) "poisson" else "negbin", start = start))
  }
  start <- if (needs_start(saved$family, saved$link)) list(mustart = part_symbol("start"))
  if (saved$family == "negative-binomial") {
    return(c(quote(MASS::glm.nb), link = saved$link, start))
  }
  family <- call("::", quote(stats), as.name(sub("gamma", "Gamma", saved$family)))
  c(quote(stats::glm), family = as.call(list(family, saved$link)), start)
}

refit.micglm <- function(object, method = NULL, ...) { # nolint: object_name_linter.
  refuse_dots(...)
  needs_data(object, "rows")
  x <- matrix_of(object, object$model)
  x <- keep_columns(x, colnames(x) != "(Intercept)")
  parts <- c(count = "count", zero = if (is_mixture(object)) "zero")
  columns <- lapply(parts, function(part) colnames(x)[is_estimated(object, x, method, part)])
  x <- x[, unique(unlist(columns)), drop = FALSE]
  rows <- data.frame(x, refit_parts(object), check.names = FALSE, row.names = row.names(object$model))
  if (!is_cox(object)) rows[["(start)"]] <- own_predictions(object, "response", method)
  used <- refit_rows(object, ncol(rows))

  # The call holds its own data, so that update(), drop1() and the like find them from anywhere.
  data <- call("$", list2env(list(rows = rows[used, ]), parent = emptyenv()), quote(rows))
  weights <- if (has_part(object, "weights") && !has_frequencies(object)) part_symbol("weights")
  formula <- refit_formula(object, method, columns)
  fitter <- refit_call(object, method)
  call <- as.call(c(fitter[1], formula = formula, data = data, weights = weights, fitter[-1]))
  fit <- eval(call, asNamespace("stats"))
  fit$call[[1]] <- call[[1]]
  if (!has_frequencies(object)) fit$na.action <- all_omitted(object)
  fit
}

# The model's na.action, with the rows that the compiled code has dropped too.
all_omitted <- function(object) {
  omitted <- object$na.action
  if (!inherits(omitted, "exclude")) {
    return(omitted)
  }
  is_used <- by_row(object, is_fitted(object))
  structure(which(is.na(is_used) | !is_used), class = "exclude")
}
