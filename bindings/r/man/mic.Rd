\name{mic}
\alias{mic}
\alias{mic_options}
\alias{micglm}
\title{Fit a Sparse Generalised Linear Model}
\description{
Selects the terms of a model and estimates their coefficients, by MIC or one of its rivals.
\code{mic_options} lists the options.
}
\usage{
mic(formula, data = NULL, family = NULL, ..., subset, na.action, contrasts = NULL)

mic_options()
}
\arguments{
\item{formula}{As for \code{\link{glm}}, or for \code{coxph} with \code{Surv} and \code{strata}.
\code{cluster(id)} marks rows that belong together. Random effects, smooths and \code{tt} are errors.}
\item{data}{A data frame, list or environment.}
\item{family}{A family such as \code{binomial("probit")}, a function that gives one, or a name such as
\code{"negative-binomial"}, \code{"zero-inflated-poisson"} or \code{"zero-inflated-negative-binomial"}.
\code{Gamma} has R's inverse link, and
\code{"gamma"} the log link.
Unset, it is binomial for a response with two values or two columns, Cox for \code{Surv}, and
otherwise Gaussian.}
\item{...}{Any of \code{mic_options()}, such as \code{method = c("mic", "lasso")},
\code{criterion = "ebic"}, \code{keep = "age"} or \code{bootstrap = 200}. A dot may stand for an
underscore in a name.}
\item{subset, na.action, contrasts}{As for \code{\link{glm}}.}
}
\details{
An option that names a column, such as \code{weights}, \code{offset} or \code{cluster}, is looked up
in \code{data} as it is by \code{glm}. It may also be the column's name in a string, and \code{.} in
the formula then leaves that column out.

MIC, best subset and stepwise select a term whole, and a product only with its parts, as \code{step} does.
\code{split_terms = TRUE} and \code{hierarchy = "none"} lift those rules. Columns are
standardised for the selection, and every result is in the data's own units. A formula without an
intercept fits the columns as they are, so their units then matter.

A formula may have up to 20,000 terms, and its model matrix 20,000 columns and 60,000,000 cells.

A zero-inflated model offers every term to both of its parts. The names of the zero part begin with
\code{zero:}.

Folds and resamples depend on the option \code{seed}, and not on \code{\link{set.seed}}.

Warnings have the class \code{micglm_warning}, and a \code{name} such as \code{"separation"}. Errors
that \code{\link{model.frame}} does not raise first have the class \code{micglm_error}.
}
\value{
\code{mic} gives a model of class \code{micglm}, which \code{\link{saveRDS}} keeps whole.
\code{mic_options} gives a data frame with each \code{option}, whether it \code{names_a_column}, and its
\code{help}.
}
\references{
Su, Fan, Levine, Nunn and Tsai. Sparse Estimation of Generalized Linear Models (GLM) via Approximated
Information Criteria. arXiv:1607.05169.
}
\seealso{\code{\link{summary.micglm}}, \code{\link{confint.micglm}}, \code{\link{predict.micglm}},
\code{\link{model.matrix.micglm}}, \code{\link{refit.micglm}}}
\examples{
model <- mic(log(mpg) ~ log(wt) + log(hp) + qsec + factor(cyl) + am, mtcars)
summary(model)

mic(breaks ~ wool * tension, warpbreaks, quasipoisson, method = c("mic", "lasso"), folds = 5)

mic_options()$option
}
