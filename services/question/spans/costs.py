"""What the taggers of things share: a meaning with its cost, and the costs of not being quite the word."""

from ..phrases import Nominal

Found = tuple[Nominal, float]

# For another inflection, an alternative name, and an everyday word that stands for the data's.
FORM_COST, ALIAS_COST, SYNONYM_COST = 0.7, 0.25, 0.4
