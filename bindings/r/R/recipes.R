# Says in a saved model how to make the columns of its polynomials and splines, so that it predicts from the plain data
# in any front.

# The model's JSON with the key `recipes`, if it has such terms.
with_recipes <- function(object) {
  recipes <- lapply(names(object$design$terms), recipe_of, object)
  recipes <- Filter(Negate(is.null), recipes)
  if (!length(recipes)) {
    return(object$outcome$json)
  }
  paste0(sub("\\s*\\}\\s*$", "", object$outcome$json), ",\n  \"recipes\": ", as_json(recipes), "\n}\n")
}

# NULL unless the term went as its columns, and each of its variables can be described.
recipe_of <- function(label, object) {
  term <- object$design$terms[[label]]
  if (is.null(term$index)) {
    return(NULL)
  }
  places <- match(term$variables, names(object$model))
  codes <- attr(object$terms, "factors")[places, term$index]
  variables <- unname(Map(describe_variable, places, codes == 2, list(object)))
  if (!any(vapply(variables, is.null, NA))) list(columns = as.list(term$predictors), term = variables)
}

describe_variable <- function(place, every_level, object) {
  name <- names(object$model)[place]
  values <- object$model[[place]]
  coding <- object$design$contrasts[[name]]
  if (!is_plain_variable(values, coding, object$terms)) {
    basis <- describe_basis(variables_of(object$terms)[[place]], values)
    return(if (!is.null(basis)) list(name = name, basis = basis))
  }
  if (is.null(coding)) {
    return(list(name = name))
  }
  labels <- if (is.logical(values)) c("FALSE", "TRUE") else levels(as.factor(values))
  list(name = name, levels = as.list(labels), every_level = every_level)
}

# The knots or the coefficients are those that R keeps for its own predictions.
describe_basis <- function(call, values) {
  kind <- function_of(call)
  if (!kind %in% c("poly", "ns", "bs") || !inherits(values, kind)) {
    return(NULL)
  }
  x <- match.call(function(x, ...) NULL, call)$x
  is_call <- grepl("^[[:alpha:]]", function_of(x))
  of <- if (is.name(x)) as.character(x) else deparse1(if (is_call) x else call("I", x))
  own <- if (kind == "poly") describe_polynomial(values) else describe_spline(values, kind)
  if (!is.null(own)) c(list(of = of), own)
}

describe_polynomial <- function(values) {
  coefs <- attr(values, "coefs")
  # One of several variables has columns such as "1.0".
  if (!identical(colnames(values), as.character(seq_len(ncol(values)))) || ncol(values) > 25) {
    return(NULL)
  }
  if (is.null(coefs)) {
    return(list(kind = "powers", degree = ncol(values)))
  }
  list(kind = "orthogonal", centres = as.list(coefs$alpha), squares = as.list(coefs$norm2[-1]))
}

describe_spline <- function(values, kind) {
  knots <- sort(unname(attr(values, "knots")))
  ends <- unname(attr(values, "Boundary.knots"))
  if (all(knots > ends[1], knots < ends[2], ends[1] < ends[2], attr(values, "degree") <= 25)) {
    list(
      kind = c(ns = "natural_spline", bs = "b_spline")[[kind]], degree = attr(values, "degree"),
      knots = as.list(knots), boundary_knots = as.list(ends), intercept = as.logical(attr(values, "intercept"))
    )
  }
}

# A list with names is an object, any other list an array, and all else a single value.
as_json <- function(value) {
  if (is.list(value)) {
    items <- vapply(value, as_json, "")
    if (is.null(names(value))) {
      return(paste0("[", toString(items), "]"))
    }
    return(paste0("{", toString(paste0("\"", names(value), "\": ", items)), "}"))
  }
  if (!is.character(value)) {
    return(if (is.logical(value)) tolower(value) else sprintf("%.17g", value))
  }
  codes <- utf8ToInt(utf8(value))
  is_escaped <- codes < 32 | codes %in% utf8ToInt("\"\\")
  characters <- ifelse(is_escaped, sprintf("\\u%04x", codes), intToUtf8(codes, multiple = TRUE))
  paste0("\"", paste(characters, collapse = ""), "\"")
}
