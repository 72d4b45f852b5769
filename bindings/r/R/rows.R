# The rows of the model frame, as the compiled code has read them.

is_cox <- function(object) {
  object$outcome$saved$family == "cox"
}

is_mixture <- function(object) {
  startsWith(object$outcome$saved$family, "zero-inflated")
}

has_frequencies <- function(object) {
  identical(object$outcome$saved[["weights_as"]], "frequency")
}

has_part <- function(object, option) {
  !is.null(object$request$arguments[[option]])
}

# The column that has a part in the model, or else a value for every row.
part_of <- function(object, option, otherwise) {
  label <- object$request$arguments[[option]]
  if (is.null(label)) rep(otherwise, nrow(object$model)) else object$request$table[[utf8(label)]]
}

# Whether each value is the one that the compiled code has named.
is_label <- function(values, label) {
  if (is.factor(values)) values == label else values == as.double(label)
}

# The response as glm() has it, which for trials is the share of successes.
response_of <- function(object) {
  y <- part_of(object, "response")
  event <- object$outcome$saved[["event"]]
  if (!is.null(event)) y <- is_label(y, event)
  trials <- part_of(object, "trials", 1)
  ifelse(trials > 0, y / trials, 0)
}

prior_weights <- function(object) {
  part_of(object, "weights", 1) * part_of(object, "trials", 1)
}

# Whether each row was fitted. The compiled code drops those with a missing value, no weight or no time at risk.
is_fitted <- function(object) {
  is_used <- stats::complete.cases(list2DF(object$request$table)) & prior_weights(object) > 0
  if (is_cox(object)) {
    follow_up <- follow_up_of(object)
    is_used <- is_used & follow_up$entry < follow_up$time
  }
  is_used
}

# The values of the model frame's rows, by name, with NA in place of those that na.exclude has left out.
by_row <- function(object, values) {
  stats::naresid(object$na.action, stats::setNames(values, row.names(object$model)))
}

# The `entry`, `time`, `event` and `stratum` of each row of a Cox model.
follow_up_of <- function(object) {
  status <- part_of(object, if (has_part(object, "censored")) "censored" else "status")
  event <- is_label(status, object$outcome$saved$event)
  time <- part_of(object, "response")
  # Times that differ by rounding error are tied at the least of them, and the baseline hazards list those of events.
  tied <- sort(unique(as.double(unlist(lapply(fit_of(object, NULL)$baseline, `[[`, "time")))))
  ends <- which(event)
  time[ends] <- c(-Inf, tied)[findInterval(time[ends], tied) + 1]
  strata <- object$request$table[utf8(object$request$arguments[["strata"]])]
  stratum <- if (length(strata)) do.call(paste, unname(lapply(strata, function(own) match(own, own)))) else ""
  data.frame(entry = part_of(object, "entry", -Inf), time, event, stratum = match(stratum, unique(stratum)))
}

# The table of the model frame's rows. A level or a stratum that only dropped rows have is unknown to the model, and so
# is missing.
own_table <- function(object) {
  is_used <- is_fitted(object)
  is_unknown <- function(values) !values %in% values[is_used]
  table <- lapply(object$request$table, function(own) if (is.factor(own)) replace(own, is_unknown(own), NA) else own)
  strata <- utf8(object$request$arguments[["strata"]])
  if (length(strata)) table[strata] <- lapply(table[strata], replace, is_unknown(follow_up_of(object)$stratum), NA)
  table
}
