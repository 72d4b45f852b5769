# What a model answers about its coefficients and its fit.

# The place of a method among those that were fitted. NULL is the first.
index_of <- function(object, method) {
  methods <- vapply(object$outcome$saved$fits, `[[`, "", "method")
  if (is.null(method)) {
    return(1L)
  }
  if (!isTRUE(method %in% methods)) fail("`method` must be one of those that were fitted: ", toString(methods))
  match(method, methods)
}

fit_of <- function(object, method) {
  object$outcome$saved$fits[[index_of(object, method)]]
}

# A number of a fit, or NA if it has none.
number_of <- function(fit, key) {
  if (is.null(fit[[key]])) NA_real_ else fit[[key]]
}

# One method's rows of a sheet, with R's names for the terms.
sheet_of <- function(object, name, method) {
  columns <- object$outcome$sheets[[name]]
  is_text <- names(columns) %in% c("method", "term")
  sheet <- as.data.frame(c(lapply(columns[is_text], as.character), lapply(columns[!is_text], as.double)))
  sheet <- sheet[sheet$method == fit_of(object, method)$method, -1]
  if (identical(attr(object$terms, "intercept"), 0L)) sheet <- sheet[sheet$term != "intercept", ]
  terms <- in_r_order(sheet$term, object$design)
  sheet <- sheet[match(names(terms), sheet$term), ]
  sheet$term <- as.character(terms)
  rownames(sheet) <- NULL
  sheet
}

coef.micglm <- function(object, method = NULL, complete = TRUE, ...) {
  refuse_dots(...)
  sheet <- sheet_of(object, "coefficients", method)
  if (!is_on(complete)) sheet <- sheet[sheet$term %in% estimated(object, method), ]
  stats::setNames(sheet$beta, sheet$term)
}

selected <- function(object, method = NULL) {
  check_model(object)
  as.character(in_r_order(as.character(fit_of(object, method)$selected), object$design))
}

vcov.micglm <- function(object, method = NULL, complete = TRUE, ...) {
  refuse_dots(...)
  needs_data(object, "covariances")
  wald <- object$outcome$wald[[index_of(object, method)]]
  if (is.null(wald$covariance)) fail(fit_of(object, method)$method, " gives no standard errors here")
  terms <- in_r_order(as.character(wald$term), object$design)
  shown <- if (is_on(complete)) names(coef(object, method)) else as.character(terms)
  places <- match(names(terms), wald$term)[match(shown, terms)]
  covariance <- matrix(as.double(wald$covariance), length(terms))[places, places, drop = FALSE]
  dimnames(covariance) <- list(shown, shown)
  covariance
}

logLik.micglm <- function(object, method = NULL, ...) {
  refuse_dots(...)
  fit <- fit_of(object, method)
  structure(number_of(fit, "log_likelihood"), df = number_of(fit, "parameters"), nobs = nobs(object), class = "logLik")
}

# R's own methods compare several models, by the first fit of each.
check_rivals <- function(models, method) {
  if (!is.null(method)) fail("`method` goes with one model; compare several by their logLik(model, method)")
  is_model <- vapply(models, is.object, NA)
  if (!all(is_model)) {
    name <- c(names(models)[!is_model], "")[1]
    fail("unused argument", if (nzchar(name)) paste0(" `", name, "`"), ": `...` takes only further models")
  }
}

AIC.micglm <- function(object, ..., k = 2, method = NULL) {
  if (!is.numeric(k) || length(k) != 1) fail("`k` must be a number")
  if (!...length()) {
    return(AIC(logLik(object, method), k = k))
  }
  check_rivals(list(...), method)
  NextMethod()
}

BIC.micglm <- function(object, ..., method = NULL) {
  if (!...length()) {
    return(number_of(fit_of(object, method), "bic"))
  }
  check_rivals(list(...), method)
  NextMethod()
}

deviance.micglm <- function(object, method = NULL, ...) {
  refuse_dots(...)
  number_of(fit_of(object, method), "deviance")
}

# The number is always known, so `use.fallback`, which allows a guess, changes nothing.
nobs.micglm <- function(object, method = NULL, use.fallback = FALSE, ...) { # nolint: object_name_linter.
  refuse_dots(...)
  index_of(object, method)
  object$outcome$saved[[if (is_cox(object)) "events" else "n"]]
}

# A sentence for the rows that na.action has dropped, and one for those that the compiled code has.
dropped_rows <- function(object) {
  omitted <- stats::naprint(object$na.action)
  count <- object$outcome$saved$dropped_rows
  why <- if (is_cox(object)) "a missing value, no weight or no time at risk" else "a missing value or no weight"
  dropped <- if (isTRUE(count > 0)) sprintf("%.0f %s dropped for %s", count, ngettext(count, "row", "rows"), why)
  c(omitted[nzchar(omitted)], dropped)
}

print.micglm <- function(x, digits = max(3, getOption("digits") - 3), method = NULL, ...) {
  refuse_dots(...)
  fits <- if (is.null(method)) x$outcome$saved$fits else list(fit_of(x, method))
  writeLines(c(x$outcome$title, sprintf("(%s)", dropped_rows(x))))
  for (fit in fits) {
    beta <- coef(x, fit$method)
    cat("\nThe nonzero coefficients of ", fit$method, ":\n", sep = "")
    print(beta[which(beta != 0)], digits = digits)
    if (!is.null(fit$theta)) cat("Theta: ", format(fit$theta, digits = digits), "\n", sep = "")
    if (!is.null(fit$bic)) cat("BIC: ", format(round(fit$bic, 3), nsmall = 3), "\n", sep = "")
  }
  invisible(x)
}

summary.micglm <- function(object, method = NULL, ...) {
  refuse_dots(...)
  sheets <- sapply(names(object$outcome$sheets), sheet_of, object = object, method = method, simplify = FALSE)
  omitted <- stats::naprint(object$na.action)
  text <- paste0(object$outcome$text, if (nzchar(omitted)) paste0("Note: ", omitted, ".\n"))
  structure(c(sheets, list(details = fit_of(object, method), text = text)), class = "summary.micglm")
}

print.summary.micglm <- function(x, ...) {
  refuse_dots(...)
  cat(x$text)
  invisible(x)
}
