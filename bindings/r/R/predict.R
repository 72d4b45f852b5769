# Predictions and fitted values.

# Refuses new rows that lack a column of the model's data, where R would look for a variable of that name.
check_columns <- function(object, newdata, expressions) {
  absent <- setdiff(intersect(unlist(lapply(expressions, all.vars)), object$design$inputs), names(newdata))
  if (length(absent)) fail("the new rows have no column \"", absent[1], "\", which the model needs")
}

# The model frame of new rows. Only the variables of the `needed` terms come from those. The others repeat the first
# fitted row, so that every term keeps its coding.
new_frame <- function(object, newdata, needed, name = "newdata") {
  if (!is.list(newdata)) fail("`", name, "` must be a data frame")
  terms <- stats::delete.response(object$terms)
  is_needed <- rowSums(attr(terms, "factors")[, needed, drop = FALSE]) > 0
  variables <- as.list(attr(terms, "predvars"))[-1]
  check_columns(object, newdata, variables[is_needed])
  count <- if (is.data.frame(newdata)) nrow(newdata) else max(0, vapply(newdata, NROW, 0))
  first <- object$model[1, 1 + which(!is_needed), drop = FALSE]
  variables[!is_needed] <- lapply(first, function(values) {
    attr(values, "contrasts") <- NULL
    if (is.matrix(values)) values[rep(1, count), , drop = FALSE] else rep(values, count)
  })
  attr(terms, "predvars") <- as.call(c(quote(list), variables))
  newdata <- with_factors(newdata, object$design$factors, must_exist = FALSE)
  frame <- stats::model.frame(terms, newdata, na.action = stats::na.pass, xlev = object$design$xlevels)
  stats::.checkMFClasses(attr(terms, "dataClasses"), frame[is_needed])
  frame
}

# The columns that a method's fit needs, made from new rows as they were from the old.
new_table <- function(object, newdata, method) {
  if (!is.list(newdata)) fail("`newdata` must be a data frame")
  design <- object$design
  if (is.null(design)) {
    return(as_table(newdata))
  }
  frame <- new_frame(object, newdata, selected_terms(object, method))
  columns <- design_columns(design, frame)
  if (length(design$offsets)) {
    check_columns(object, newdata, design$offsets)
    offsets <- lapply(design$offsets, eval, newdata, environment(object$terms))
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
  check_columns(object, newdata, object$design$strata)
  newdata <- with_factors(newdata, object$design$factors, must_exist = FALSE)
  columns <- lapply(object$design$strata, eval, newdata, environment(object$terms))
  table[utf8(object$request$arguments[["strata"]])] <- lapply(columns, as_column)
  table
}

# The table of `newdata`, or else of the model's own rows.
table_of <- function(object, newdata, method, needs_strata) {
  if (is.null(newdata)) {
    needs_data(object, "rows")
    return(own_table(object))
  }
  table <- new_table(object, newdata, method)
  if (needs_strata) with_strata(table, object, newdata) else table
}

predict_table <- function(object, table, scale, method, times = NULL, relative_to = "zeros") {
  index <- index_of(object, method)
  if (relative_to == "means" && is.null(fit_of(object, method)$baseline[[1]]$at_means)) {
    warn("no-means", paste(
      "this model is of a release that kept only the mean linear predictor, so the risks are relative to that;",
      "fit it again for those of coxph()"
    ))
  }
  answer <- native(.Call(C_predict_rows, object$outcome$json, index, table, scale, as.double(times), relative_to))
  for (own in answer$warnings) warn(own$name, own$message)
  answer$values
}

# A value for each row of the model frame.
own_predictions <- function(object, scale, method) {
  predict_table(object, own_table(object), scale, method)
}

# The compiled code's name for the scale of a `type` of prediction.
scale_of <- function(type, times) {
  if (isTRUE(type %in% c("terms", "expected", "count", "prob"))) fail_for_refit(paste0("`type = \"", type, "\"`"))
  type <- one_of(type, c("link", "response", "lp", "risk", "survival", "zero"))
  is_timed <- if (type == "survival") is.numeric(times) else is.null(times)
  if (!is_timed) fail("`type = \"survival\"` goes with `times`, which are numbers")
  switch(type, lp = "link", risk = "response", type)
}

# What a Cox model's risks are relative to. Without strata, the whole sample is the one stratum.
reference_of <- function(object, reference, scale) {
  if (!is.null(reference) && !(is_cox(object) && scale %in% c("link", "response"))) {
    fail("`reference` is for a Cox model's linear predictors and risks")
  }
  reference <- one_of(reference, c("zero", "strata", "sample"))
  if (reference == "sample" && !length(object$outcome$saved$strata)) "strata" else reference
}

# The linear predictor at the means of all the fitted rows. As in coxph(), an indicator stays at 0.
at_sample_means <- function(object, method) {
  needs_data(object, "means but those of each stratum")
  is_used <- is_fitted(object)
  x <- model.matrix(object, method = method, complete = FALSE)[is_used, , drop = FALSE]
  means <- colSums(x * proportions(prior_weights(object)[is_used]))
  is_indicator <- colSums(x != 0 & abs(x) != 1) == 0
  sum((means * coef(object, method)[colnames(x)])[!is_indicator])
}

predict.micglm <- function(object, newdata = NULL, type = c("link", "response", "lp", "risk", "survival", "zero"),
                           times = NULL, method = NULL, reference = NULL, ...) {
  refuse_dots(...)
  scale <- scale_of(if (missing(type) && !is.null(times)) "survival" else type, times)
  reference <- reference_of(object, reference, scale)
  table <- table_of(object, newdata, method, needs_strata = scale == "survival" || reference == "strata")
  if (reference == "sample") {
    values <- predict_table(object, table, "link", method) - at_sample_means(object, method)
    if (scale == "response") values <- exp(values)
  } else {
    values <- predict_table(object, table, scale, method, times, c(zero = "zeros", strata = "means")[[reference]])
  }
  rows <- row.names(if (is.null(newdata)) object$model else newdata)
  if (scale == "survival") {
    values <- matrix(values, ncol = length(times), dimnames = list(rows, times))
  } else {
    names(values) <- rows
  }
  if (is.null(newdata)) stats::napredict(object$na.action, values) else values
}

fitted.micglm <- function(object, method = NULL, ...) {
  refuse_dots(...)
  predict(object, type = "response", method = method)
}
