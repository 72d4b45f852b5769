# Intervals and tests, as a matrix, a data frame or a plot.

# The outcome with its intervals at this level. The fit is deterministic, so repeating it changes nothing else.
at_level <- function(object, level) {
  if (!is.numeric(level) || !isTRUE(level > 0 & level < 1)) fail("the level must be between 0 and 1")
  if (level != 0.95) {
    needs_data(object, "intervals but those of level 0.95")
    arguments <- object$request$arguments
    arguments[c("bootstrap", "selective")] <- NULL
    object$outcome <- analyse(object$request$table, arguments, object$design$bundles, level)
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

confint.micglm <- function(object, parm, level = 0.95, method = NULL, type = NULL, ...) {
  refuse_dots(...)
  type <- if (is.null(type)) valid_type(object, method) else match.arg(type, c("selective", "wald"))
  if (is.null(type) || (type == "selective" && is.null(fit_of(object, method)[["selective"]]))) {
    fail("this fit has no intervals that allow for the selection; `type = \"wald\"` gives any that ignore it")
  }
  intervals <- intervals_of(object, method, type, level)
  limits <- as.matrix(intervals[c("lower", "upper")])
  percents <- format(100 * c(1 - level, 1 + level) / 2, trim = TRUE, scientific = FALSE, digits = 3)
  dimnames(limits) <- list(intervals$term, paste(percents, "%"))
  limits[if (missing(parm)) !is.na(limits[, 1]) else parm, , drop = FALSE]
}

tidy.micglm <- function(x, conf.int = FALSE, conf.level = 0.95, # nolint: object_name_linter.
                        exponentiate = FALSE, method = NULL, ...) {
  type <- valid_type(x, method)
  own <- intervals_of(x, method, type, if (conf.int) conf.level else 0.95)
  scaled <- if (exponentiate) exp else identity
  rows <- data.frame(term = own$term, estimate = scaled(own$beta), std.error = own$se)
  if (identical(type, "selective")) rows$selective.estimate <- scaled(own$estimate)
  rows$p.value <- own$p
  if (conf.int) rows[c("conf.low", "conf.high")] <- lapply(own[c("lower", "upper")], scaled)
  stability <- sheet_of(x, "stability", method)
  if (nrow(stability)) rows$inclusion <- stability$inclusion[match(rows$term, stability$term)]
  rows
}

glance.micglm <- function(x, method = NULL, ...) { # nolint: object_name_linter.
  fit <- fit_of(x, method)
  likelihood <- logLik(x, method)
  data.frame(
    method = fit$method, family = x$outcome$saved$family, selected = length(fit$selected),
    logLik = as.double(likelihood), AIC = stats::AIC(likelihood), BIC = number_of(fit, "bic"),
    deviance = number_of(fit, "deviance"), nobs = nobs(x)
  )
}

plot.micglm <- function(x, method = NULL, xlab = "Coefficient", xlim = NULL, ...) {
  type <- valid_type(x, method)
  own <- intervals_of(x, method, type, 0.95)
  own <- own[own$term %in% selected(x, method), ]
  if (!nrow(own)) fail("no term is selected, so there is nothing to plot")
  rows <- rev(seq_len(nrow(own)))
  if (is.null(xlim)) xlim <- range(0, unlist(own[c("beta", "estimate", "lower", "upper")]), finite = TRUE)
  margins <- graphics::par("mai")
  before <- graphics::par(mai = replace(margins, 2, max(margins[2], graphics::strwidth(own$term, "inches") + 0.3)))
  on.exit(graphics::par(before))
  plot(own$beta, rows, xlim = xlim, ylim = c(0.5, nrow(own) + 0.5), yaxt = "n", xlab = xlab, ylab = "", ...)
  graphics::axis(2, rows, own$term, las = 1)
  graphics::abline(v = 0, lty = 3)
  edges <- graphics::par("usr")
  graphics::segments(pmax(own$lower, edges[1]), rows, pmin(own$upper, edges[2]), rows)
  graphics::points(own$estimate, rows, pch = 16)
  invisible(own)
}
