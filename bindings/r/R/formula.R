# Takes from a formula what is no term, and makes the model frame.

# The function that an expression calls, without its package.
function_of <- function(expression) {
  if (is.call(expression)) sub("^.*::", "", deparse1(expression[[1]])) else ""
}

variables_of <- function(terms) {
  as.list(attr(terms, "variables"))[-1]
}

# A name in a string is a column, and any other string is an expression, such as "log(years)".
as_expression <- function(text, data) {
  if (text %in% names(data)) as.name(text) else tryCatch(str2lang(text), error = function(error) as.name(text))
}

# The expressions of the options that name a column, less those that are NULL, and the columns that strings name.
read_parts <- function(parts, data, environment) {
  named <- character()
  for (name in names(parts)) {
    value <- eval(parts[[name]], data, environment)
    if (is.null(value)) parts[[name]] <- NULL
    if (is.character(value) && length(value) == 1) {
      parts[[name]] <- as_expression(value, data)
      named <- c(named, all.vars(parts[[name]]))
    }
  }
  list(parts = parts, named = named)
}

# The whole `formula` with its dot spelt out, the `terms` of the predictors, and the expressions of the other `parts`,
# such as the weights and the strata.
read_formula <- function(formula, data, parts, arguments) {
  given <- read_parts(parts, data, environment(formula))
  parts <- given$parts
  for (term in arguments[["keep"]]) formula[[3]] <- call("+", formula[[3]], as_expression(term, data))
  specials <- special_variables(formula[[3]])
  hidden <- c(given$named, arguments[["strata"]], unlist(lapply(specials, all.vars)))
  visible <- if (is.list(data)) data[setdiff(names(data), hidden)]
  check_terms(formula, names(visible))
  terms <- stats::terms(formula, data = visible)
  check_variables(terms)

  unknown <- setdiff(arguments[["exclude"]], c(names(data), all.vars(formula)))
  if (length(unknown)) fail("`exclude` names \"", unknown[1], "\", which is not in the data")
  is_cluster <- vapply(specials, function_of, "") == "cluster"
  if (sum(is_cluster) + length(parts[names(parts) == "cluster"]) > 1) fail("the cluster is given twice")
  if (any(lengths(specials[is_cluster]) != 2)) fail("cluster() takes one variable")
  if (any(is_cluster)) parts$cluster <- specials[is_cluster][[1]][[2]]
  strata <- c(unlist(lapply(specials[!is_cluster], strata_of)), lapply(arguments[["strata"]], as.name))
  parts[sprintf("strata%d", seq_along(strata))] <- strata
  list(formula = stats::formula(terms), terms = without_specials(terms, arguments[["exclude"]]), parts = parts)
}

# The calls of strata() and cluster() anywhere in an expression.
special_variables <- function(expression) {
  found <- list()
  pending <- list(expression)
  while (length(pending)) {
    calls <- Filter(is.call, pending)
    is_special <- vapply(calls, function_of, "") %in% c("strata", "cluster")
    found <- c(found, calls[is_special])
    pending <- unlist(lapply(calls[!is_special], function(call) as.list(call)[-1]))
  }
  unique(found)
}

strata_of <- function(call) {
  if (!is.null(names(call))) fail(deparse1(call), " is not supported: strata() takes only variables")
  as.list(call)[-1]
}

# Refuses what other packages give a meaning, and model.matrix() would take for a plain variable.
check_variables <- function(terms) {
  variables <- variables_of(terms)
  for (i in seq_along(variables)[-1]) {
    called <- function_of(variables[[i]])
    is_nested <- !called %in% c("strata", "cluster") && length(special_variables(variables[[i]])) > 0
    is_stray_offset <- called == "offset" && !i %in% attr(terms, "offset")
    if (is_nested || is_stray_offset || called %in% c("|", "||", "tt", "Error", "s", "te", "ti")) {
      fail(deparse1(variables[[i]]), " is not supported in a formula")
    }
  }
}

# Less strata(), cluster(), and the terms that use an `excluded` column.
without_specials <- function(terms, excluded) {
  variables <- variables_of(terms)
  is_special <- vapply(variables, function_of, "") %in% c("strata", "cluster")
  is_dropped <- is_special | vapply(variables, function(own) any(all.vars(own) %in% excluded), NA)
  labels <- attr(terms, "term.labels")
  if (!length(labels)) fail("the formula has no predictor")
  if (!any(is_dropped)) {
    return(terms)
  }
  uses <- function(rows) colSums(attr(terms, "factors")[rows, , drop = FALSE]) > 0
  is_removed <- is_special & rowSums(attr(terms, "factors")) == 0
  if (any(is_removed)) fail("subtracting ", deparse1(variables[is_removed][[1]]), " is not supported; leave it out")
  product <- labels[uses(is_special) & attr(terms, "order") > 1]
  if (length(product)) fail(product[1], " is not supported: strata() and cluster() cannot be in a product")
  if (all(uses(is_dropped))) fail("the formula has no predictor")
  labels <- c(labels[!uses(is_dropped)], vapply(variables[attr(terms, "offset")], deparse1, ""))
  stats::terms(stats::reformulate(labels, variables[[1]], attr(terms, "intercept") == 1, environment(terms)))
}

# `rows` has the caller's `subset` and `na.action`, unevaluated. A part's column is named as "(weights)" is.
model_frame <- function(model, data, rows, caller) {
  call <- as.call(c(
    list(quote(stats::model.frame), quote(.terms), data = quote(.data), drop.unused.levels = TRUE),
    as.list(rows), model$parts
  ))
  frame <- eval(call, list(.terms = model$terms, .data = data), caller)
  is_penalised <- vapply(frame, inherits, NA, "coxph.penalty")
  if (any(is_penalised)) fail(names(frame)[is_penalised][1], " is not supported in a formula")
  if (!nrow(frame)) fail("no row is left after `subset` and `na.action`")
  frame
}

# What is added to the linear predictor: the argument of each offset(), and the option.
offset_expressions <- function(terms, option) {
  c(lapply(variables_of(terms)[attr(terms, "offset")], `[[`, 2), option)
}
