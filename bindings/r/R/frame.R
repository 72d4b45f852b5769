# What a model answers about its formula, its rows and its columns.

getCall.micglm <- function(x, ...) { # nolint: object_name_linter.
  refuse_dots(...)
  needs_data(x, "call or rows")
  x$call
}

# as.formula() passes `env`, which is for a formula that has no environment of its own.
formula.micglm <- function(x, env = NULL, ...) {
  refuse_dots(...)
  needs_data(x, "formula or rows")
  x$formula
}

terms.micglm <- function(x, ...) {
  refuse_dots(...)
  needs_data(x, "terms or rows")
  x$terms
}

model.frame.micglm <- function(formula, ...) {
  refuse_dots(...)
  needs_data(formula, "rows")
  formula$model
}

na.action.micglm <- function(object, ...) {
  refuse_dots(...)
  needs_data(object, "rows")
  object$na.action
}

# The model matrix of a frame of the model's terms, with the columns that have coefficients.
matrix_of <- function(object, frame) {
  design <- object$design
  for (name in names(design$xlevels)) {
    if (is.character(frame[[name]])) frame[[name]] <- factor(frame[[name]], design$xlevels[[name]])
  }
  x <- stats::model.matrix(attr(frame, "terms"), frame, contrasts.arg = design$contrasts)
  keep_columns(x, colnames(x) %in% names(coef(object)))
}

keep_columns <- function(x, is_kept) {
  structure(x[, is_kept, drop = FALSE], assign = attr(x, "assign")[is_kept], contrasts = attr(x, "contrasts"))
}

# The names of the coefficients that are in the selected model, with the intercepts.
estimated <- function(object, method) {
  beta <- coef(object, method)
  names(beta)[which(beta != 0 | names(beta) %in% c("(Intercept)", "zero:(Intercept)"))]
}

# Whether each column of `x` is in the selected model. A mixture has it in either of the `parts`.
is_estimated <- function(object, x, method, parts = c("count", "zero")) {
  names <- estimated(object, method)
  prefixes <- c(count = "", zero = "zero:")[if (is_mixture(object)) parts else "count"]
  Reduce(`|`, lapply(prefixes, function(prefix) sprintf("%s%s", prefix, colnames(x)) %in% names))
}

# The places among the model's terms of those that have a selected column.
selected_terms <- function(object, method) {
  x <- matrix_of(object, object$model[1, , drop = FALSE])
  setdiff(attr(x, "assign")[is_estimated(object, x, method)], 0)
}

model.matrix.micglm <- function(object, data = NULL, method = NULL, complete = TRUE, model = c("count", "zero"), ...) {
  refuse_dots(...)
  needs_data(object, "rows")
  if (!missing(model) && !is_mixture(object)) fail("`model` is for the two parts of a zero-inflated model")
  terms <- if (is_on(complete)) seq_along(attr(object$terms, "term.labels")) else selected_terms(object, method)
  x <- matrix_of(object, if (is.null(data)) object$model else new_frame(object, data, terms, "data"))
  is_selected <- is_estimated(object, x, method, one_of(model, c("count", "zero")))
  if (complete) x else keep_columns(x, is_selected)
}

labels.micglm <- function(object, method = NULL, ...) {
  refuse_dots(...)
  attr(stats::terms(object), "term.labels")[selected_terms(object, method)]
}

variable.names.micglm <- function(object, full = FALSE, method = NULL, ...) {
  refuse_dots(...)
  if (is_on(full)) names(coef(object, method)) else estimated(object, method)
}

case.names.micglm <- function(object, full = FALSE, ...) {
  refuse_dots(...)
  needs_data(object, "rows")
  if (is_on(full)) names(by_row(object, is_fitted(object))) else row.names(object$model)[is_fitted(object)]
}
