\name{summary.micglm}
\alias{selected}
\alias{print.summary.micglm}
\alias{summary.micglm}
\alias{print.micglm}
\alias{coef.micglm}
\alias{vcov.micglm}
\alias{logLik.micglm}
\alias{BIC.micglm}
\alias{deviance.micglm}
\alias{nobs.micglm}
\title{The Coefficients and the Fit of a Model}
\description{What a model from \code{\link{mic}} selected, and how well it fits.}
\usage{
selected(object, method = NULL)
\method{summary}{micglm}(object, method = NULL, ...)
\method{print}{micglm}(x, digits = max(3, getOption("digits") - 3), ...)
\method{coef}{micglm}(object, method = NULL, ...)
\method{vcov}{micglm}(object, method = NULL, complete = TRUE, ...)
\method{logLik}{micglm}(object, method = NULL, ...)
\method{BIC}{micglm}(object, ..., method = NULL)
\method{deviance}{micglm}(object, method = NULL, ...)
\method{nobs}{micglm}(object, ...)
}
\arguments{
\item{object, x}{A model.}
\item{method}{Which of several fitted methods to use. The default is the first.}
\item{digits}{Significant digits.}
\item{complete}{Whether to have a row and a column of \code{NA} for each term that is not selected.}
\item{...}{Further models for \code{BIC}, and otherwise unused.}
}
\value{
\code{selected} gives the names with a nonzero coefficient, less the intercept. In \code{coef} the
others are 0, or \code{NA} if they were left out as aliased.

\code{summary} prints every method's results. It is a list with one method's data frames
\code{coefficients}, \code{selective} and \code{stability}, and its \code{details}, such as
\code{lambda}, \code{theta} and \code{dispersion}.

\code{vcov} takes the selected model as given, so it understates the uncertainty: report
\code{\link{confint.micglm}}. A penalised method has none.

\code{logLik} and \code{BIC} are those of the maximum likelihood refit on the selected terms, and
\code{deviance} is that of the coefficients. With frequency weights, \code{nobs} is their sum. A Cox
model's is the number of events.
}
\examples{
model <- mic(Fertility ~ ., swiss, method = c("mic", "full"))
selected(model)
coef(model, method = "full")
c(BIC(model), BIC(model, method = "full"))
summary(model)$selective
vcov(model, complete = FALSE)
c(logLik(model), deviance(model), nobs(model))
}
