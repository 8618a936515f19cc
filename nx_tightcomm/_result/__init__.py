"""Results out: their type, their description and their ids."""

from .result import SUPPORT_IN_WORDS, CommunityResult, UnnamedNode

__all__ = ["SUPPORT_IN_WORDS", "CommunityResult", "UnnamedNode"]
