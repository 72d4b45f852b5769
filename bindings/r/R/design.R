# Passes on the terms of a model frame, with the columns that model.matrix() gives them.
#
# A term goes as its variables where the compiled code would code it as R does, so that the saved model
# applies to the plain data anywhere. Any other, such as a polynomial, goes as its columns.

plan_design <- function(frame, contrasts) {
  terms <- attr(frame, "terms")
  x <- stats::model.matrix(terms, head_of(frame), contrasts.arg = contrasts)
  repeated <- colnames(x)[duplicated(colnames(x))]
  if (length(repeated)) fail("two coefficients would be called \"", repeated[1], "\"; rename a column")
  codes <- attr(terms, "factors")
  rownames(codes) <- names(frame)[seq_len(nrow(codes))]
  coding <- attr(x, "contrasts")
  is_plain <- vapply(rownames(codes), function(name) is_plain_variable(frame[[name]], coding[[name]], terms), NA)
  is_plain <- is_plain & !grepl(":", rownames(codes), fixed = TRUE)

  plain <- list()
  design <- list(contrasts = coding, xlevels = stats::.getXlevels(terms, frame), terms = list(), names = character())
  for (j in seq_len(ncol(codes))) {
    variables <- rownames(codes)[codes[, j] > 0]
    columns <- colnames(x)[attr(x, "assign") == j]
    factors <- intersect(variables, names(coding))
    has_margin <- vapply(factors, function(own) has_margin(setdiff(variables, own), plain), NA)
    own <- list(variables = variables, predictors = columns, index = j)
    if (all(is_plain[variables]) && all(has_margin == (codes[factors, j] == 1))) {
      plain <- c(plain, list(variables))
      own <- list(variables = variables, predictors = paste(variables, collapse = ":"))
      design$names[utf8(column_names(frame[variables], has_margin))] <- columns
    } else {
      design$names[utf8(columns)] <- columns
    }
    design$terms[[colnames(codes)[j]]] <- own
  }
  design
}

# The terms that go as their columns. Their variables tell the compiled code which terms are parts of which.
coded_terms <- function(design) {
  coded <- Filter(function(term) !is.null(term$index), design$terms)
  describe <- function(term, label) {
    lapply(list(label = label, variables = term$variables, columns = term$predictors), utf8)
  }
  unname(Map(describe, coded, as.character(names(coded))))
}

# Enough of a frame to lay out its model matrix.
head_of <- function(frame) {
  is_text <- vapply(frame, is.character, NA)
  frame[is_text] <- lapply(frame[is_text], factor)
  frame[1, , drop = FALSE]
}

is_plain_variable <- function(values, coding, terms) {
  if (is.null(coding)) {
    return(!is.matrix(values))
  }
  identical(coding, "contr.treatment") && attr(terms, "intercept") == 1 && !is.matrix(values) && !anyNA(levels(values))
}

# Whether a factor in a product with the `rest` does without a dummy for its first level.
has_margin <- function(rest, earlier) {
  !length(rest) || any(vapply(earlier, function(term) all(rest %in% term), NA))
}

# The compiled code's names for a term's columns, such as "age:sex=male", in R's order.
column_names <- function(variables, has_margin) {
  parts <- lapply(names(variables), function(name) {
    if (!name %in% names(has_margin)) {
      return(name)
    }
    values <- variables[[name]]
    labels <- if (is.logical(values)) c("FALSE", "TRUE") else levels(as.factor(values))
    paste0(name, "=", if (has_margin[[name]]) labels[-1] else labels)
  })
  Reduce(function(left, right) c(outer(left, right, paste, sep = ":")), parts)
}

# The columns that the terms need, from a frame of the same terms.
design_columns <- function(design, frame) {
  is_coded <- !vapply(design$terms, function(term) is.null(term$index), NA)
  columns <- as.list(frame[unique(unlist(lapply(design$terms[!is_coded], `[[`, "variables")))])
  if (any(is_coded)) {
    x <- stats::model.matrix(attr(frame, "terms"), frame, contrasts.arg = design$contrasts)
    wanted <- which(attr(x, "assign") %in% vapply(design$terms[is_coded], `[[`, 0, "index"))
    columns <- c(columns, stats::setNames(lapply(wanted, function(j) unname(x[, j])), colnames(x)[wanted]))
  }
  columns
}

# The request so far: a `table`, and `arguments` for the compiled code.
with_terms <- function(design, frame, arguments) {
  table <- design_columns(design, frame)
  predictors <- function(terms) unlist(lapply(terms, `[[`, "predictors"), use.names = FALSE)
  kept <- lapply(arguments[["keep"]], function(name) {
    wanted <- name
    if (!name %in% names(frame)) wanted <- vapply(variables_of(stats::terms(stats::reformulate(name))), deparse1, "")
    found <- Filter(function(term) setequal(term$variables, wanted), design$terms)
    if (length(found)) predictors(found) else fail("`keep` names \"", name, "\", which is not one term of the model")
  })
  arguments[c("exclude", "strata")] <- NULL
  arguments$keep <- unlist(kept)
  arguments$penalty_factor <- penalty_factors(arguments[["penalty_factor"]], design)
  arguments$predictors <- predictors(design$terms)
  # R means a factor to be one, however many levels it has.
  arguments$factor <- names(table)[names(table) %in% names(design$contrasts)]
  if (attr(attr(frame, "terms"), "intercept") == 0) {
    arguments <- imply(arguments, "intercept", "none", "a formula without an intercept")
    arguments <- imply(arguments, "standardise", FALSE, "a formula without an intercept")
  }
  list(table = table, arguments = arguments)
}

# R's names for the compiled code's, in R's order. Those of a second part, such as "zero:age", come last.
in_r_order <- function(names, design) {
  known <- c(intercept = "(Intercept)", design$names)
  is_known <- names %in% names(known)
  part <- ifelse(is_known, "", sub(":.*", ":", names))
  place <- match(ifelse(is_known, names, substring(names, nchar(part) + 1)), names(known))
  shown <- ifelse(is.na(place), names, paste0(part, known[place]))
  stats::setNames(shown, names)[if (is.null(design)) seq_along(names) else order(part != "", place)]
}
