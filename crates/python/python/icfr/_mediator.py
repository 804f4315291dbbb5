"""One play of a game, with the mediator revealing its recommendations as it goes."""

import random

from ._arguments import wrong
from ._game import Game
from ._labels import distinct


class Mediator:
    """Follows one play of the game, from `Equilibrium.mediator`.

    It has drawn a plan for each player, and reveals an action only when its infoset is reached. A
    player who has disobeyed gets no more recommendations, as in the definition of an EFCE.
    """

    def __init__(
        self, game: Game, plans: list[list[tuple[int, int]]], generator: random.Random
    ) -> None:
        self._game, self._generator = game, generator
        self._plans = [dict(plan) for plan in plans]
        self._enter(0)

    def _enter(self, node: int) -> None:
        self._mover, self._chances, self._payoffs, self._moves = self._game._compiled.position(node)

    @property
    def is_over(self) -> bool:
        """Whether the game has ended."""
        return not self._moves

    @property
    def payoffs(self) -> tuple[float, ...] | None:
        """What each player gets, once the game is over."""
        return tuple(self._payoffs) if self.is_over else None

    @property
    def player(self) -> int | None:
        """Who moves, from 0; `None` for chance, and at the end."""
        return self._mover[0] if self._mover else None

    @property
    def infoset(self) -> str | None:
        """The label of what the player to move knows."""
        if self._mover is None:
            return None
        player, infoset = self._mover
        return self._game.infosets()[player][infoset].label

    @property
    def actions(self) -> tuple[str, ...]:
        """The labels of what the player to move, or chance, can do."""
        return distinct([label for label, _ in self._moves])

    @property
    def recommendation(self) -> str | None:
        """What the player to move is told to do; `None` if they have disobeyed before."""
        action = self._plans[self._mover[0]].get(self._mover[1]) if self._mover else None
        return None if action is None else self.actions[action]

    def play(self, action: str | None = None) -> str:
        """Makes a move, and returns it: by default the recommended one, or a draw of chance."""
        if self.is_over:
            raise ValueError("the game is over; get a new mediator for another play")
        actions, told = self.actions, self.recommendation
        if action is None and self._mover is None:
            [action] = self._generator.choices(actions, self._chances)
        elif action is None:
            if told is None:
                raise ValueError(
                    f"this player has disobeyed and is told nothing more; play one of {actions}"
                )
            action = told
        if action not in actions:
            raise wrong("action", f"one of {actions}", action)
        if self._mover is not None and action != told:
            self._plans[self._mover[0]].clear()
        self._enter(self._moves[actions.index(action)][1])
        return action

    def __repr__(self) -> str:
        if self.player is None:
            state = f"over with the payoffs {self.payoffs}" if self.is_over else "chance moves"
        else:
            mover = self._game.players[self.player]
            state = f"{mover} is told {self.recommendation!r} at {self.infoset!r}"
        return f"<icfr.Mediator: {state}>"
