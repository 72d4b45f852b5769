# Checks of a method's arguments. Each is honoured or refused, and none is ignored.

# Refuses whatever a method was given in `...`, and lists what that method does take.
refuse_dots <- function(...) {
  given <- as.list(substitute(list(...)))[-1]
  if (!length(given)) {
    return(invisible())
  }
  shown <- if (isTRUE(nzchar(names(given)[1]))) names(given)[1] else deparse(given[[1]], nlines = 1)
  known <- setdiff(names(formals(sys.function(sys.parent())))[-1], "...")
  fail(
    "unused argument `", shown, "`: this takes ", if (length(known)) toString(known) else "only the model",
    ". refit() gives R's own model of the selected columns, whose methods take more"
  )
}

# The choice that `value` is or begins. NULL is the first.
one_of <- function(value, choices, name = deparse1(substitute(value))) {
  if (is.null(value) || identical(value, choices)) {
    return(choices[1])
  }
  place <- if (is.character(value) && length(value) == 1) pmatch(value, choices) else NA
  if (is.na(place)) fail("`", name, "` must be one of ", toString(dQuote(choices, FALSE)), ", not ", deparse1(value))
  choices[place]
}

is_on <- function(flag) {
  if (length(flag) != 1 || !(is.logical(flag) || is.numeric(flag)) || !flag %in% 0:1) {
    fail("`", deparse1(substitute(flag)), "` must be TRUE or FALSE")
  }
  flag == 1
}

check_model <- function(object) {
  if (!inherits(object, "micglm")) fail("`object` must be a model from mic()")
}

needs_data <- function(object, what) {
  if (is.null(object$request)) fail("a model that was read from a file has no ", what, "; saveRDS() keeps them")
}
