\name{predict.micglm}
\alias{predict.micglm}
\alias{fitted.micglm}
\alias{residuals.micglm}
\alias{augment}
\alias{augment.micglm}
\title{Predictions and Residuals}
\description{Applies a model to new rows, or to those that it was fitted to.}
\usage{
\method{predict}{micglm}(object, newdata = NULL,
        type = c("link", "response", "lp", "risk", "survival", "zero"),
        times = NULL, method = NULL, reference = NULL, ...)
\method{fitted}{micglm}(object, method = NULL, ...)
\method{residuals}{micglm}(object, type = NULL, method = NULL, ...)
augment(x, ...)
\method{augment}{micglm}(x, data = NULL, newdata = NULL, type.predict = "link",
        type.residuals = NULL, method = NULL, reference = NULL, ...)
}
\arguments{
\item{object, x}{A model.}
\item{newdata}{A data frame with the variables of the selected terms, and of any offset.}
\item{data}{The data frame that the model was fitted to. The default is the model frame.}
\item{type, type.predict, type.residuals}{See the details.}
\item{times}{For a Cox model, the times at which to predict survival.}
\item{method}{Which of several fitted methods to use. The default is the first.}
\item{reference}{For a Cox model, the row whose risk is 1: \code{"zero"}, the default, \code{"strata"} or
\code{"sample"}.}
\item{...}{Must be empty.}
}
\details{
\code{predict} gives the linear predictor (\code{"link"} or \code{"lp"}) or the mean (\code{"response"}
or \code{"risk"}), and \code{fitted} the mean. \code{"zero"} is a zero-inflated model's probability of a
structural zero.

A Cox model's risk is relative to a row of zeros, with a warning if that is far from the data. As in
\code{predict.coxph}, \code{reference = "strata"} takes the weighted means of the row's stratum instead, and
\code{"sample"} those of all the rows, with indicators at 0. Unlike \code{coxph}, this never centres an
offset, and weights the means when there are entry times too. A Cox model's \code{fitted} is
its risk, where that of \code{coxph} is \code{predict(object, reference = "sample")}.

\code{"survival"} is the probability of no event up to
each of the \code{times}, as from \code{survfit}. It is \code{NA} past the longest follow-up in the row's
stratum.

The types of residual are these, with the default first. The negative binomial's need \pkg{MASS}.
\tabular{ll}{
Cox \tab \code{"martingale"}, \code{"deviance"} \cr
Zero-inflated \tab \code{"pearson"}, \code{"response"} \cr
Any other \tab \code{"deviance"}, \code{"pearson"}, \code{"working"}, \code{"response"}
}
With frequency weights, a Cox residual is that of each of the repeated rows. Other deviance and Pearson
residuals are multiplied by the root of the weight, as in \code{glm}. A Cox model's use the ties of the
fit, or Breslow's for \code{ties = "exact"} as in \code{coxph}, and are \code{NA} in a row that it dropped.
\code{\link{refit.micglm}} has the other types, and standard errors of predictions.
}
\value{
A number for each row, or for survival a matrix with a column for each time. It is \code{NA} where a
selected term or the offset is missing.

\code{augment} gives a data frame with the further column \code{.fitted}, and with \code{.resid} unless the
rows are new. It leaves out the rows that \code{subset} and \code{na.omit} did. The generic is that of the
\pkg{generics} package, if that is installed.
}
\examples{
model <- mic(am ~ poly(wt, 2) + drat, mtcars, binomial, selective = FALSE)
predict(model, data.frame(wt = 3, drat = 4), type = "response")
summary(residuals(model))
head(fitted(model))

if (require(survival)) {
  model <- mic(Surv(time, status) ~ karno + age + trt + strata(celltype), veteran)
  predict(model, head(veteran, 3), times = c(30, 90))
}
}
