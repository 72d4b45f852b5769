# The penalised paths: their penalty factors going in, and their data frames coming out.

# The factors as "term=factor", for the compiled code's terms. Without names there is one for each of R's terms.
penalty_factors <- function(factors, design) {
  if (is.null(factors)) {
    return(NULL)
  }
  if (!is.numeric(factors) || anyNA(factors)) fail("`penalty_factor` must be numbers, as in c(age = 0.5)")
  labels <- names(design$terms)
  if (is.null(names(factors))) {
    if (length(factors) != length(labels)) {
      fail("`penalty_factor` needs names, or else a number for each term: ", toString(labels, width = 200))
    }
    names(factors) <- labels
  }
  key <- function(labels) {
    vapply(strsplit(gsub("[ `]", "", labels), ":", fixed = TRUE), function(parts) toString(sort(parts)), "")
  }
  places <- match(names(factors), labels)
  places[is.na(places)] <- match(key(names(factors)[is.na(places)]), key(labels))
  if (anyNA(places)) {
    fail("`penalty_factor` names \"", names(factors)[is.na(places)][1], "\", which is not one term of the model")
  }
  entries <- function(term, factor) sprintf("%s=%.17g", term$predictors, factor)
  unlist(Map(entries, design$terms[places], as.double(factors)), use.names = FALSE)
}

paths <- function(object) {
  by_method(object, function(path) {
    shown <- in_r_order(as.character(path$terms), object$design)
    beta <- matrix(as.double(unlist(path$beta)), ncol = length(path$lambda), byrow = TRUE)
    list(
      step = rep(seq_along(path$lambda), each = length(shown)),
      term = rep(unname(shown), length(path$lambda)),
      beta = c(beta[match(names(shown), path$terms), ])
    )
  })
}

cross_validation <- function(object) {
  by_method(object, function(path) {
    steps <- seq_along(path$deviance)
    if (!length(steps)) fail("lambda was not chosen by cross-validation; `tuning = \"cv\"` gives a curve")
    list(step = steps, deviance = path$deviance, se = path$se, size = as.integer(path$size[steps]))
  })
}

# The rows of every penalised method. `columns_of` gives those of one path, with their `step` first.
by_method <- function(object, columns_of) {
  check_model(object)
  needs_data(object, "paths")
  all <- object$outcome$paths
  if (!length(all)) fail("only a penalised method has a path, as with `method = \"lasso\"`")
  rows_of <- function(method, path) {
    columns <- columns_of(path)
    step <- columns$step
    first <- list(method = rep(method, length(step)), step = step, lambda = path$lambda[step])
    as.data.frame(c(first, columns[-1], list(chosen = step == path$chosen + 1)))
  }
  do.call(rbind, unname(Map(rows_of, names(all), all)))
}
