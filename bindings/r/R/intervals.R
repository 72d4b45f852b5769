# Intervals and tests, as a matrix, a data frame or a plot.

check_level <- function(level) {
  if (!is.numeric(level) || !isTRUE(level > 0 & level < 1)) fail("the level must be between 0 and 1")
}

# The level that the fit was given. A model of an earlier release does not record it.
level_of <- function(object) {
  c(object$outcome$saved$fits[[1]][["level"]], 0.95)[1]
}

# The outcome with its intervals at this level. The fit is deterministic, so repeating it changes nothing else.
at_level <- function(object, level) {
  check_level(level)
  if (level != level_of(object)) {
    needs_data(object, paste("intervals but those of level", level_of(object)))
    arguments <- object$request$arguments
    arguments[c("bootstrap", "selective")] <- NULL
    arguments$level <- level
    object$outcome <- analyse(object$request$table, arguments, object$design)
  }
  object
}

# The kind of interval that keeps its level for this fit, if there is one.
valid_type <- function(object, method) {
  fit <- fit_of(object, method)
  # MIC's own tests are on gamma, and it alone has a sharpness `a`.
  if (!is.null(fit[["selective"]])) "selective" else if (!is.null(fit[["tests"]]) && is.null(fit[["a"]])) "wald"
}

# A row for every coefficient, with NA where it has no such interval.
intervals_of <- function(object, method, type, level) {
  object <- at_level(object, level)
  all <- sheet_of(object, "coefficients", method)
  own <- data.frame(term = character(), estimate = double(), lower = double(), upper = double(), p = double())
  if (identical(type, "selective")) {
    own <- sheet_of(object, "selective", method)
  } else if (identical(type, "wald") && is.null(object$outcome$wald)) {
    if (!identical(valid_type(object, method), "wald")) needs_data(object, "Wald intervals")
    own <- cbind(all, estimate = all$beta)
  } else if (identical(type, "wald")) {
    wald <- object$outcome$wald[[index_of(object, method)]]
    terms <- as.character(in_r_order(as.character(wald$term), object$design)[as.character(wald$term)])
    numbers <- lapply(wald[c("lower", "upper", "p")], as.double)
    own <- data.frame(term = terms, estimate = all$beta[match(terms, all$term)], numbers)
  }
  own <- own[match(all$term, own$term), c("estimate", "lower", "upper", "p")]
  data.frame(all[c("term", "beta", "se")], own, row.names = NULL)
}

# The kind of interval that was asked for, or else the valid one.
interval_type <- function(object, method, type) {
  if (is.null(type)) {
    return(valid_type(object, method))
  }
  type <- one_of(type, c("selective", "wald"))
  if (type == "selective" && is.null(fit_of(object, method)[["selective"]])) fail_for_intervals()
  type
}

fail_for_intervals <- function() {
  fail("this fit has no intervals that allow for the selection; `type = \"wald\"` gives any that ignore it")
}

# The places among the coefficients of those that `parm` names, numbers or marks.
places_of <- function(parm, names) {
  is_valid <- is.character(parm) || is.logical(parm) && length(parm) == length(names) ||
    is.numeric(parm) && (all(parm %in% seq_along(names)) || all(-parm %in% seq_along(names)))
  places <- if (is_valid) stats::setNames(seq_along(names), names)[parm] else NA
  if (anyNA(places)) {
    fail("`parm` must be names or numbers of coefficients, or TRUE or FALSE for each; they are ", toString(names, 200))
  }
  places
}

# Every coefficient has a row, so that cbind(coef(model), confint(model)) pairs them rightly.
confint.micglm <- function(object, parm, level = NULL, method = NULL, type = NULL, ...) {
  refuse_dots(...)
  if (is.null(level)) level <- level_of(object)
  type <- interval_type(object, method, type)
  if (is.null(type)) fail_for_intervals()
  intervals <- intervals_of(object, method, type, level)
  limits <- as.matrix(intervals[c("lower", "upper")])
  percents <- format(100 * c(1 - level, 1 + level) / 2, trim = TRUE, scientific = FALSE, digits = 3)
  dimnames(limits) <- list(intervals$term, paste(percents, "%"))
  if (missing(parm)) limits else limits[places_of(parm, intervals$term), , drop = FALSE]
}

tidy.micglm <- function(x, conf.int = FALSE, conf.level = NULL, # nolint: object_name_linter.
                        exponentiate = FALSE, method = NULL, type = NULL, ...) {
  refuse_dots(...)
  level <- if (is.null(conf.level)) level_of(x) else conf.level
  check_level(level)
  type <- interval_type(x, method, type)
  own <- intervals_of(x, method, type, if (is_on(conf.int)) level else level_of(x))
  scaled <- if (is_on(exponentiate)) exp else identity
  rows <- data.frame(term = own$term, estimate = scaled(own$beta), std.error = own$se)
  if (identical(type, "selective")) rows$selective.estimate <- scaled(own$estimate)
  rows$p.value <- own$p
  if (conf.int) rows[c("conf.low", "conf.high")] <- lapply(own[c("lower", "upper")], scaled)
  stability <- sheet_of(x, "stability", method)
  if (nrow(stability)) rows$inclusion <- stability$inclusion[match(rows$term, stability$term)]
  rows
}

glance.micglm <- function(x, method = NULL, ...) { # nolint: object_name_linter.
  refuse_dots(...)
  fit <- fit_of(x, method)
  likelihood <- logLik(x, method)
  data.frame(
    method = fit$method, family = x$outcome$saved$family, selected = length(fit$selected),
    logLik = as.double(likelihood), AIC = stats::AIC(likelihood), BIC = number_of(fit, "bic"),
    deviance = number_of(fit, "deviance"), nobs = nobs(x)
  )
}

plot.micglm <- function(x, method = NULL, xlab = "Coefficient", xlim = NULL, ylab = "", ylim = NULL, ...) {
  known <- c(names(formals(graphics::plot.default)), names(graphics::par(no.readonly = TRUE)))
  given <- if (is.null(...names())) rep("", ...length()) else ...names()
  unknown <- setdiff(given, setdiff(known, c("x", "y", "yaxt")))
  if (length(unknown)) {
    fail("unused argument `", unknown[1], "`: this takes graphical parameters. A refit() has residual plots")
  }
  type <- valid_type(x, method)
  own <- intervals_of(x, method, type, level_of(x))
  own <- own[own$term %in% selected(x, method), ]
  if (!nrow(own)) fail("no term is selected, so there is nothing to plot")
  rows <- rev(seq_len(nrow(own)))
  if (is.null(xlim)) xlim <- range(0, unlist(own[c("beta", "estimate", "lower", "upper")]), finite = TRUE)
  if (is.null(ylim)) ylim <- c(0.5, nrow(own) + 0.5)
  margins <- graphics::par("mai")
  before <- graphics::par(mai = replace(margins, 2, max(margins[2], graphics::strwidth(own$term, "inches") + 0.3)))
  on.exit(graphics::par(before))
  plot(own$beta, rows, xlim = xlim, ylim = ylim, yaxt = "n", xlab = xlab, ylab = ylab, ...)
  graphics::axis(2, rows, own$term, las = 1)
  graphics::abline(v = 0, lty = 3)
  edges <- graphics::par("usr")
  graphics::segments(pmax(own$lower, edges[1]), rows, pmin(own$upper, edges[2]), rows)
  graphics::points(own$estimate, rows, pch = 16)
  invisible(own)
}
