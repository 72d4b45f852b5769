# Predictions and fitted values.

# The columns that a model needs, made from new rows as they were from the old.
new_table <- function(object, newdata) {
  if (!is.list(newdata)) fail("`newdata` must be a data frame")
  design <- object$design
  if (is.null(design)) {
    return(as_table(newdata))
  }
  terms <- stats::delete.response(object$terms)
  newdata <- with_factors(newdata, design$factors, must_exist = FALSE)
  frame <- stats::model.frame(terms, newdata, na.action = stats::na.pass, xlev = design$xlevels)
  stats::.checkMFClasses(attr(terms, "dataClasses"), frame)
  columns <- design_columns(design, frame)
  if (length(design$offsets)) {
    offsets <- lapply(design$offsets, eval, newdata, environment(terms))
    if (!all(vapply(design$offsets, is.language, NA)) || any(lengths(offsets) != nrow(frame))) {
      fail("the offset cannot be computed from `newdata`; write it in the formula, as offset(log(years))")
    }
    columns[[object$outcome$saved$offset$column]] <- Reduce(`+`, offsets)
  }
  as_table(columns)
}

# Adds the columns that tell the strata of new rows.
with_strata <- function(table, object, newdata) {
  if (!length(object$design$strata)) {
    return(table)
  }
  newdata <- with_factors(newdata, object$design$factors, must_exist = FALSE)
  columns <- lapply(object$design$strata, eval, newdata, environment(object$terms))
  table[utf8(object$request$arguments[["strata"]])] <- lapply(columns, as_column)
  table
}

predict.micglm <- function(object, newdata = NULL, type = c("link", "response", "lp", "risk", "survival", "zero"),
                           times = NULL, method = NULL, ...) {
  refuse_dots(...)
  type <- if (missing(type) && !is.null(times)) "survival" else match.arg(type)
  if ((type == "survival") != is.numeric(times)) fail("`type = \"survival\"` goes with `times`, which are numbers")
  if (is.null(newdata)) needs_data(object, "rows")
  table <- if (is.null(newdata)) object$request$table else new_table(object, newdata)
  if (type == "survival" && !is.null(newdata)) table <- with_strata(table, object, newdata)
  scale <- switch(type, lp = "link", risk = "response", type)
  values <- native(.Call(C_predict_rows, object$outcome$json, index_of(object, method), table, scale, as.double(times)))
  rows <- row.names(if (is.null(newdata)) object$model else newdata)
  if (type == "survival") {
    values <- matrix(values, ncol = length(times), dimnames = list(rows, times))
  } else {
    names(values) <- rows
  }
  if (is.null(newdata)) stats::napredict(object$na.action, values) else values
}

fitted.micglm <- function(object, method = NULL, ...) {
  predict(object, type = "response", method = method)
}
