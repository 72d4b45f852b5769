# Rows with their predictions and residuals, as broom has them.

augment.micglm <- function(x, data = NULL, newdata = NULL, # nolint: object_name_linter.
                           type.predict = "link", type.residuals = NULL, # nolint: object_name_linter.
                           method = NULL, reference = NULL, ...) {
  refuse_dots(...)
  type <- one_of(type.predict, c("link", "response", "lp", "risk", "zero"))
  if (!is.null(newdata)) {
    if (!is.null(data) || !is.null(type.residuals)) fail("`newdata` goes with neither `data` nor `type.residuals`")
    values <- predict(x, newdata, type, method = method, reference = reference)
    return(with_columns(as.data.frame(newdata, optional = TRUE), list(.fitted = values)))
  }
  added <- list(
    .fitted = predict(x, type = type, method = method, reference = reference),
    .resid = residuals(x, type.residuals, method)
  )
  # The rows are matched by name, as `subset` and `na.action` may have left some out.
  rows <- row.names(x$model)
  if (is.null(data)) {
    data <- structure(x$model, terms = NULL, na.action = NULL)
  } else if (!is_source_of(x$model, data)) {
    fail("`data` must be the data frame that the model was fitted to; other rows go in `newdata`")
  } else {
    rows <- names(added$.fitted)
    data <- data[match(rows, row.names(data)), , drop = FALSE]
  }
  with_columns(data, lapply(added, `[`, rows))
}

# Whether `data` has the rows of a model frame. Row names may be mere numbers, so the values are compared too.
is_source_of <- function(frame, data) {
  places <- match(row.names(frame), row.names(data))
  if (!is.data.frame(data) || anyNA(places)) {
    return(FALSE)
  }
  data <- data[places, , drop = FALSE]
  is_same <- function(name) identical(as.character(frame[[name]]), as.character(data[[name]]))
  all(vapply(intersect(names(frame), names(data)), is_same, NA))
}

with_columns <- function(data, columns) {
  data[names(columns)] <- lapply(columns, unname)
  data
}
