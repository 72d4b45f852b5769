\name{summary.micglm}
\alias{selected}
\alias{print.summary.micglm}
\alias{summary.micglm}
\alias{print.micglm}
\alias{coef.micglm}
\alias{vcov.micglm}
\alias{logLik.micglm}
\alias{AIC.micglm}
\alias{BIC.micglm}
\alias{deviance.micglm}
\alias{nobs.micglm}
\alias{df.residual.micglm}
\alias{sigma.micglm}
\alias{family.micglm}
\title{The Coefficients and the Fit of a Model}
\description{What a model from \code{\link{mic}} selected, and how well it fits.}
\usage{
selected(object, method = NULL)
\method{summary}{micglm}(object, method = NULL, ...)
\method{print}{micglm}(x, digits = max(3, getOption("digits") - 3), method = NULL, ...)
\method{coef}{micglm}(object, method = NULL, complete = TRUE, ...)
\method{vcov}{micglm}(object, method = NULL, complete = TRUE, ...)
\method{logLik}{micglm}(object, method = NULL, ...)
\method{AIC}{micglm}(object, ..., k = 2, method = NULL)
\method{BIC}{micglm}(object, ..., method = NULL)
\method{deviance}{micglm}(object, method = NULL, ...)
\method{nobs}{micglm}(object, method = NULL, use.fallback = FALSE, ...)
\method{df.residual}{micglm}(object, method = NULL, ...)
\method{sigma}{micglm}(object, method = NULL, ...)
\method{family}{micglm}(object, method = NULL, ...)
}
\arguments{
\item{object, x}{A model.}
\item{method}{Which of several fitted methods to use. The default is the first, or for \code{print} all.}
\item{digits}{Significant digits.}
\item{complete}{Whether to include the terms that are not selected. Their covariances are \code{NA}.}
\item{k}{The charge for each parameter.}
\item{use.fallback}{Allows a guess, which is never needed.}
\item{...}{Further models for \code{AIC} and \code{BIC}, and otherwise an error.}
}
\value{
\code{selected} gives the names with a nonzero coefficient, less the intercept. In \code{coef} the
others are 0, or \code{NA} if they were left out as aliased.

\code{summary} prints every method's results. It is a list with one method's data frames
\code{coefficients}, \code{selective} and \code{stability}, and its \code{details}, such as
\code{lambda}, \code{theta} and \code{dispersion}.

\code{vcov} takes the selected model as given, so it understates the uncertainty: report
\code{\link{confint.micglm}}. A penalised method has none.

\code{logLik}, \code{AIC} and \code{BIC} are those of the maximum likelihood refit on the selected terms, and
\code{deviance} is that of the coefficients. With frequency weights, \code{nobs} is their sum. A Cox
model's is the number of events.

\code{df.residual} and \code{sigma} are those of \code{\link{glm}} on the selected columns, so
\code{sigma} is the root of the deviance for each residual degree of freedom. A penalised method and a Cox
model have neither. Only a GLM has \code{sigma} and a \code{family} object, and the negative binomial's
needs \pkg{MASS}.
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
