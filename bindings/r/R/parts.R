# The columns of a request that are no terms: the response, the offset, the weights and the like.

# What to call the column that holds an expression. A saved model can compute a call such as log(t) again.
label_of <- function(expression, otherwise) {
  if (is.language(expression)) deparse1(expression) else paste0("(", otherwise, ")")
}

offset_label <- function(expressions) {
  sum <- Reduce(function(left, right) call("+", left, right), expressions)
  is_bare <- function_of(sum) %in% c("+", "-", "*", "/", "^", "(")
  if (all(vapply(expressions, is.language, NA))) deparse1(if (is_bare) call("I", sum) else sum) else "(offset)"
}

# Adds a column, and makes it the value of an option, or a further one of the strata.
with_column <- function(request, option, label, values) {
  if (option != "strata" && !is.null(request$arguments[[option]])) fail("`", option, "` is given twice")
  is_taken <- !is.null(request$table[[label]]) && !identical(as_column(request$table[[label]]), as_column(values))
  if (is_taken) label <- paste0(label, " (", option, ")")
  request$table[[label]] <- values
  request$arguments[[option]] <- c(request$arguments[[option]], label)
  request
}

# Whether a logical response is a binomial model's two labels. Elsewhere it stands for 0 and 1, as in glm().
is_binary <- function(y, arguments) {
  all(arguments[["family"]] %in% c("binomial", "quasibinomial")) && is.null(arguments[["trials"]]) && NCOL(y) == 1
}

with_parts <- function(request, frame, parts, design) {
  for (name in setdiff(names(parts), "offset")) {
    values <- frame[[paste0("(", name, ")")]]
    if (is.logical(values) && !grepl("^(cluster|strata)", name)) values <- as.double(values)
    request <- with_column(request, sub("[0-9]+$", "", name), label_of(parts[[name]], name), values)
  }
  if (length(design$offsets)) {
    request <- with_column(request, "offset", offset_label(design$offsets), stats::model.offset(frame))
  }
  y <- frame[[1]]
  if (is.logical(y) && !is_binary(y, request$arguments)) y <- y + 0
  if (inherits(y, "Surv")) {
    with_times(request, y, variables_of(attr(frame, "terms"))[[1]])
  } else if (NCOL(y) == 2) {
    request <- with_column(request, "trials", paste0("rowSums(", names(frame)[1], ")"), rowSums(y))
    with_column(request, "response", if (isTRUE(nzchar(colnames(y)[1]))) colnames(y)[1] else "(successes)", y[, 1])
  } else {
    with_response(request, y, names(frame)[1])
  }
}

with_times <- function(request, y, expression) {
  if (!attr(y, "type") %in% c("right", "counting")) fail("the times must be right-censored, with or without entry")
  if (is.null(request$arguments[["family"]])) request$arguments$family <- "cox"
  # Surv() has recoded the status, so its own values mean nothing here.
  if (!is.null(request$arguments[["event"]])) fail("`event` does not go with Surv(); write Surv(time, status == 2)")
  request$arguments$event <- "event"
  options <- utils::tail(c("entry", "response", "status"), ncol(y))
  is_spelt_out <- function_of(expression) == "Surv" && length(expression) == ncol(y) + 1 && is.null(names(expression))
  for (j in seq_along(options)) {
    label <- label_of(if (is_spelt_out) expression[[j + 1]], colnames(y)[j])
    values <- unclass(y)[, j]
    if (options[j] == "status") values <- factor(values, 0:1, c("censored", "event"))
    request <- with_column(request, options[j], label, values)
  }
  request
}

# Whether `y` has proportions, of which `weights` could be the numbers of trials.
are_proportions <- function(y, weights) {
  is.numeric(y) && is.numeric(weights) && any(y > 0 & y < 1, na.rm = TRUE) &&
    all(abs(y * weights - round(y * weights)) < 1e-6, na.rm = TRUE)
}

# As in glm(), binomial proportions have their numbers of trials as weights.
with_response <- function(request, y, label) {
  arguments <- request$arguments
  weights <- if (!is.null(arguments[["weights"]])) request$table[[arguments[["weights"]]]]
  may_be_trials <- identical(arguments[["family"]], "binomial") && !any(c("trials", "weights_as") %in% names(arguments))
  if (may_be_trials && are_proportions(y, weights)) {
    names(request$arguments)[names(arguments) == "weights"] <- "trials"
    y <- round(y * weights)
  }
  with_column(request, "response", label, y)
}
