# From a call of mic() to a model.

mic <- function(formula, data = NULL, family = NULL, ..., subset, na.action, # nolint: object_name_linter.
                contrasts = NULL) {
  call <- match.call()
  formula <- stats::as.formula(formula, env = parent.frame())
  if (length(formula) != 3) fail("the formula needs a response, as in y ~ a + b")
  if (!is.null(data) && !is.list(data) && !is.environment(data)) fail("`data` must be a data frame")

  # An option that names a column is looked up in the data, as glm() does with `weights`.
  expressions <- named_options(eval(substitute(alist(...))))
  known <- .Call(C_arguments)
  is_column <- names(expressions) %in% known$option[known$names_a_column]
  arguments <- list()
  for (i in which(!is_column)) arguments[[names(expressions)[i]]] <- ...elt(i)
  arguments <- with_family(arguments, family)

  data <- with_references(with_factors(data, arguments[["factor"]]), arguments[["base"]])
  arguments$base <- NULL
  model <- read_formula(formula, data, expressions[is_column], arguments)
  frame <- model_frame(model, data, call[intersect(c("subset", "na.action"), names(call))], parent.frame())
  is_survival <- any(inherits(frame[[1]], "Surv"), c("status", "censored") %in% names(model$parts))
  # As in coxph(), the baseline hazard stands for an intercept whatever the formula says.
  if (is_survival) attr(attr(frame, "terms"), "intercept") <- 1L
  check_width(frame, contrasts)
  design <- plan_design(frame, contrasts)
  design$strata <- model$parts[startsWith(as.character(names(model$parts)), "strata")]
  design$offsets <- offset_expressions(attr(frame, "terms"), model$parts[["offset"]])
  design$inputs <- intersect(unlist(lapply(c(model$formula, model$parts), all.vars)), names(data))
  design$factors <- arguments[["factor"]]
  request <- with_parts(with_terms(design, frame, arguments), frame, model$parts, design)
  request$table <- as_table(request$table)

  outcome <- analyse(request$table, request$arguments, design)
  for (own in outcome$warnings) warn(own$name, own$message)
  new_model(
    outcome,
    call = call, formula = model$formula, terms = attr(frame, "terms"), model = frame,
    na.action = attr(frame, "na.action"), design = design, request = request
  )
}

new_model <- function(outcome, ...) {
  structure(list(outcome = outcome, ...), class = "micglm")
}

# `max.size` is `max_size`.
named_options <- function(expressions) {
  given <- gsub(".", "_", names(expressions), fixed = TRUE)
  if (length(given) < length(expressions) || any(given == "")) fail("every argument after `family` needs a name")
  if (anyDuplicated(given)) fail("`", given[anyDuplicated(given)], "` is given twice")
  if (any(given %in% c("response", "predictors"))) fail("the formula gives the response and the predictors")
  stats::setNames(expressions, given)
}

# Sets an option that follows from something else in the call, unless that contradicts it.
imply <- function(arguments, name, value, cause) {
  if (!is.null(arguments[[name]]) && !identical(arguments[[name]], value)) {
    fail("`", name, "` contradicts ", cause, "; leave it out")
  }
  arguments[[name]] <- value
  arguments
}

with_family <- function(arguments, family) {
  if (identical(family, "Gamma")) family <- stats::Gamma
  if (is.function(family)) {
    family <- tryCatch(family(), error = function(error) list())
  }
  if (is.null(family) || is.character(family)) {
    arguments$family <- family
    return(arguments)
  }
  if (!inherits(family, "family")) fail("`family` must be a name, or a family such as binomial()")
  if (startsWith(family$family, "Negative Binomial")) {
    fail("theta cannot be fixed; `family = \"negative-binomial\"` estimates it")
  }
  arguments$family <- tolower(family$family)
  # Only a link that is not the family's first choice was asked for.
  usual <- c(gaussian = "identity", binomial = "logit", poisson = "log")[sub("^quasi", "", family$family)]
  if (isTRUE(usual == family$link)) arguments else imply(arguments, "link", family$link, "the family's link")
}

with_factors <- function(data, names, must_exist = TRUE) {
  absent <- setdiff(names, names(data))
  if (must_exist && length(absent)) fail("`factor` names \"", absent[1], "\", which is not in the data")
  if (length(names)) {
    names <- setdiff(names, absent)
    if (is.environment(data)) data <- as.list(data)
    data[names] <- lapply(data[names], as.factor)
  }
  data
}

# `base` is as in c(site = "north"), or "site=north".
with_references <- function(data, base) {
  if (is.null(names(base))) base <- stats::setNames(sub("^[^=]*=", "", base), sub("=.*", "", base))
  for (name in names(base)) {
    if (is.environment(data)) data <- as.list(data)
    values <- data[[name]]
    if (!is.character(values) && !is.factor(values) || is.ordered(values)) {
      fail("`base` names \"", name, "\", which is not an unordered factor in the data")
    }
    level <- as.character(base[[name]])
    if (!isTRUE(level %in% values)) fail("`base` names \"", toString(level), "\", which is no level of \"", name, "\"")
    data[[name]] <- stats::relevel(as.factor(values), level)
  }
  data
}
