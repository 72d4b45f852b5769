# What crosses to the compiled code, and the conditions that come back.

fail <- function(...) {
  stop(errorCondition(paste0(...), class = "micglm_error"))
}

warn <- function(name, message) {
  warning(warningCondition(message, name = name, class = "micglm_warning"))
}

# The compiled code's errors, as our class of condition.
native <- function(call) {
  tryCatch(call, error = function(error) fail(conditionMessage(error)))
}

utf8 <- function(text) {
  text <- as.character(text)
  # Text of no declared encoding that is valid UTF-8 is taken for that, as in the C locale it must be.
  is_undeclared <- Encoding(text) == "unknown" & validUTF8(text)
  if (any(is_undeclared)) Encoding(text[is_undeclared]) <- "UTF-8"
  text <- enc2utf8(text)
  if (!all(validUTF8(text))) fail("a name or label is not valid text; declare its encoding")
  text
}

# Doubles or a factor. A logical vector stands for a column that cannot be used.
as_column <- function(values) {
  if (NCOL(values) != 1 || !typeof(values) %in% c("double", "integer", "logical", "character")) {
    return(logical(NROW(values)))
  }
  if (is.character(values) || is.logical(values)) values <- factor(values)
  if (!is.factor(values)) {
    return(as.double(values))
  }
  labels <- utf8(levels(values))
  structure(as.integer(values), levels = replace(labels, is.na(labels), "NA"), class = "factor")
}

as_table <- function(columns) {
  stats::setNames(lapply(columns, as_column), utf8(names(columns)))
}

as_argument <- function(value, name) {
  if (is.factor(value)) value <- as.character(value)
  if (is.atomic(value) && anyNA(value)) fail("`", name, "` cannot be NA")
  if (is.numeric(value)) as.double(value) else if (is.character(value)) utf8(value) else value
}

analyse <- function(table, arguments, design) {
  arguments <- Map(as_argument, arguments, names(arguments))
  # Sleeping is where R looks for an interrupt.
  native(.Call(C_analyse, table, arguments, coded_terms(design), function() Sys.sleep(0)))
}

mic_options <- function() {
  all <- as.data.frame(.Call(C_arguments))
  all <- all[!all$option %in% c("formula", "response", "predictors"), ]
  rownames(all) <- NULL
  all
}
