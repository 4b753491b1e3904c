"""`tieline price`: GB imbalance prices from files alone, compared with any that are published."""

from daemon.core.errors import RefusedError
from daemon.queries.gb_price.answers import Answer, Question, answer, answers
from daemon.queries.gb_price.given import Part

__all__ = ["Answer", "Part", "Question", "RefusedError", "answer", "answers"]
