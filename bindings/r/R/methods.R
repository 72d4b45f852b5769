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

needs_data <- function(object, what) {
  if (is.null(object$request)) fail("a model that was read from a file has no ", what, "; saveRDS() keeps them")
}

refuse_dots <- function(...) {
  if (...length()) fail("unused argument: ", toString(names(list(...))))
}

coef.micglm <- function(object, method = NULL, ...) {
  sheet <- sheet_of(object, "coefficients", method)
  stats::setNames(sheet$beta, sheet$term)
}

selected <- function(object, method = NULL) {
  if (!inherits(object, "micglm")) fail("`object` must be a model from mic()")
  as.character(in_r_order(as.character(fit_of(object, method)$selected), object$design))
}

vcov.micglm <- function(object, method = NULL, complete = TRUE, ...) {
  needs_data(object, "covariances")
  wald <- object$outcome$wald[[index_of(object, method)]]
  if (is.null(wald$covariance)) fail(fit_of(object, method)$method, " gives no standard errors here")
  terms <- in_r_order(as.character(wald$term), object$design)
  shown <- if (complete) names(coef(object, method)) else as.character(terms)
  places <- match(names(terms), wald$term)[match(shown, terms)]
  covariance <- matrix(as.double(wald$covariance), length(terms))[places, places, drop = FALSE]
  dimnames(covariance) <- list(shown, shown)
  covariance
}

logLik.micglm <- function(object, method = NULL, ...) {
  fit <- fit_of(object, method)
  structure(number_of(fit, "log_likelihood"), df = number_of(fit, "parameters"), nobs = nobs(object), class = "logLik")
}

BIC.micglm <- function(object, ..., method = NULL) {
  if (...length()) NextMethod() else number_of(fit_of(object, method), "bic")
}

deviance.micglm <- function(object, method = NULL, ...) {
  number_of(fit_of(object, method), "deviance")
}

nobs.micglm <- function(object, ...) {
  saved <- object$outcome$saved
  saved[[if (saved$family == "cox") "events" else "n"]]
}

print.micglm <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  saved <- x$outcome$saved
  cat(x$outcome$title, "\n", sep = "")
  for (fit in saved$fits) {
    beta <- coef(x, fit$method)
    cat("\nThe nonzero coefficients of ", fit$method, ":\n", sep = "")
    print(beta[which(beta != 0)], digits = digits)
    if (!is.null(fit$theta)) cat("Theta: ", format(fit$theta, digits = digits), "\n", sep = "")
    if (!is.null(fit$bic)) cat("BIC: ", format(round(fit$bic, 3), nsmall = 3), "\n", sep = "")
  }
  invisible(x)
}

summary.micglm <- function(object, method = NULL, ...) {
  sheets <- sapply(names(object$outcome$sheets), sheet_of, object = object, method = method, simplify = FALSE)
  omitted <- stats::naprint(object$na.action)
  text <- paste0(object$outcome$text, if (nzchar(omitted)) paste0("Note: ", omitted, ".\n"))
  structure(c(sheets, list(details = fit_of(object, method), text = text)), class = "summary.micglm")
}

print.summary.micglm <- function(x, ...) {
  cat(x$text)
  invisible(x)
}
