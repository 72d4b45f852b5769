# Refuses a model that is too large before R expands it, which can take all the memory. The limits are those of the
# compiled code.

most_columns <- 20000
most_cells <- 6e7

# The operands of a chain such as a + b - c, and whether each is subtracted. A long sum is too deep to recurse into.
summands_of <- function(expression) {
  operands <- list()
  is_subtracted <- logical()
  while (function_of(expression) %in% c("+", "-") && length(expression) == 3) {
    operands[length(operands) + 1] <- list(expression[[3]])
    is_subtracted[length(operands)] <- function_of(expression) == "-"
    expression <- expression[[2]]
  }
  list(operands = c(operands, list(expression)), is_subtracted = c(is_subtracted, FALSE))
}

# The `variables` in a part of a formula, and upper bounds on the `count` of its terms and on their `order`. These are
# exact unless terms are repeated or subtracted. `dot` has the variables that a dot stands for.
bound_terms <- function(expression, dot) {
  operator <- function_of(expression)
  if (!operator %in% c("+", "-", "(", ":", "%in%", "*", "/", "^")) {
    variables <- if (identical(expression, quote(.))) dot else if (is.language(expression)) deparse1(expression)
    return(list(variables = variables, count = length(variables), order = 1))
  }
  if (length(expression) == 2) {
    return(bound_terms(expression[[2]], dot))
  }
  if (operator %in% c("+", "-")) {
    summands <- summands_of(expression)
    parts <- lapply(summands$operands, bound_terms, dot)[!summands$is_subtracted]
  } else {
    parts <- lapply(as.list(expression)[if (operator == "^") 2 else 2:3], bound_terms, dot)
  }
  counts <- vapply(parts, `[[`, 0, "count")
  orders <- vapply(parts, `[[`, 0, "order")
  variables <- unique(unlist(lapply(parts, `[[`, "variables")))
  # terms() refuses a power that is no number.
  power <- if (operator == "^" && is.numeric(expression[[3]])) max(expression[[3]], 1, na.rm = TRUE) else 1
  if (power > most_columns) fail("a power in the formula is over 20,000; use the number of variables at most")
  bounds <- switch(operator,
    ":" = c(prod(counts), sum(orders)),
    "*" = c(prod(counts + 1) - 1, sum(orders)),
    "/" = c(sum(counts), length(variables)),
    "%in%" = c(counts[1], length(variables)),
    "^" = c(sum(choose(counts, seq_len(min(power, counts)))), orders * power),
    c(sum(counts), max(orders))
  )
  order <- min(bounds[2], length(variables))
  count <- min(bounds[1], sum(choose(length(variables), seq_len(order))))
  if (count > most_columns) fail("the formula has over 20,000 terms; use a part of it")
  list(variables = variables, count = count, order = order)
}

check_terms <- function(formula, columns) {
  # As part of a sum, a lone dot meets the limit too.
  bound_terms(call("+", formula[[3]], 1), setdiff(columns, all.vars(formula[[2]])))
  invisible()
}

# The number of columns that a variable gives with its contrasts, and without them.
widths_of <- function(values, coding) {
  if (!is.factor(values) && !is.character(values) && !is.logical(values)) {
    return(rep(NCOL(values), 2))
  }
  count <- if (is.logical(values)) 2 else nlevels(as.factor(values))
  if (is.null(coding)) coding <- attr(values, "contrasts")
  c(if (is.matrix(coding)) ncol(coding) else count - 1, count)
}

check_width <- function(frame, contrasts) {
  codes <- attr(attr(frame, "terms"), "factors")
  widths <- rep(1, ncol(codes))
  for (i in seq_len(nrow(codes))) {
    coding <- if (is.list(contrasts)) contrasts[[names(frame)[i]]]
    widths <- widths * c(1, widths_of(frame[[i]], coding))[codes[i, ] + 1]
  }
  if (sum(widths) > most_columns || sum(widths) * nrow(frame) > most_cells) {
    fail(
      "the model matrix, with its dummies and products, is past the limit of ",
      if (sum(widths) > most_columns) "20,000 columns" else "60,000,000 cells", "; use a part of it"
    )
  }
}
