//! Reads the table of an `.nfg` file as a tree: the players move in order, and see nothing.

use std::borrow::Cow;
use std::collections::HashSet;

use icfr_game::numbers::Sources;
use icfr_game::{Builder, Fault, Limits};

use crate::budget::Budget;
use crate::error::{Cause, Refusal};
use crate::lexer::{Label, Lexer, Token};
use crate::number::Numbers;
use crate::watch::Watch;

/// What the memory is for, when the header tells all that is needed.
pub(crate) const WHOLE_TABLE: &str = "the table that its header describes";
/// About this share of the time goes to reading the numbers, and the rest to building the tree.
const READING: f64 = 0.5;

/// One player's strategies. A file may give their number alone.
pub(crate) struct Strategies<'a> {
    count: usize,
    names: Vec<Label<'a>>,
}

impl<'a> Strategies<'a> {
    fn label(&self, strategy: usize) -> Cow<'a, str> {
        let name = self.names.get(strategy);
        name.map_or_else(|| (strategy + 1).to_string().into(), |name| name.text())
    }
}

/// The cells of a table. The first player's strategy changes fastest.
#[derive(Default)]
struct Table<'a> {
    /// A row for each outcome, or for each cell if the file has no outcomes.
    payoffs: Numbers,
    /// The name of each outcome, from outcome 0.
    names: Vec<Label<'a>>,
    /// The outcome of each cell, if the file has outcomes.
    outcomes: Vec<usize>,
}

/// Reads all that follows the players' names.
pub(crate) fn read_table(
    lexer: &mut Lexer,
    builder: &mut Builder,
    players: usize,
    mut budget: Budget,
    watch: &mut Watch,
) -> Result<(), Refusal> {
    let line = lexer.line();
    builder.at_line(line);
    let (strategies, cells) = read_shape(lexer, players, &budget)?;
    let _comment = lexer.label();
    let sources = builder.sources();
    let table = if lexer.accept(Token::Open) {
        budget.reserve::<usize>(cells, line)?;
        read_outcomes(lexer, players, cells, &mut budget, sources, watch)?
    } else {
        let needed = cells.saturating_mul(players);
        budget.reserve::<f64>(needed, line)?;
        let mut table = Table::default();
        read_to_end(lexer, needed, "payoffs", watch, |lexer, at| {
            let payoff = lexer.payoff(at % players, "a payoff", sources)?;
            if at < needed {
                table.payoffs.push(payoff);
            }
            budget.check(sources, lexer.line())
        })?;
        table
    };
    build(builder, &strategies, &table, cells, watch)
}

/// Reads the players' strategies, and counts the cells. Refuses a table that will not fit in memory.
pub(crate) fn read_shape<'a>(
    lexer: &mut Lexer<'a>,
    players: usize,
    budget: &Budget,
) -> Result<(Vec<Strategies<'a>>, usize), Refusal> {
    let line = lexer.line();
    let strategies = read_strategies(lexer, players)?;
    let cells = count_cells(&strategies).map_err(|fault| Refusal::at(line, fault))?;
    let counts: Vec<_> = strategies.iter().map(|own| own.count).collect();
    let all = strategies
        .iter()
        .flat_map(|own| (0..own.count).map(|at| own.label(at)));
    let labels: HashSet<_> = all.chain(["".into()]).collect();
    let game = icfr_game::table_need(&counts, labels.iter().map(|label| label.len()));
    let (needed, limit) = (
        game.max(budget.with::<f64>(cells.saturating_mul(players))),
        budget.limit,
    );
    if needed > limit {
        return Err(Refusal::at(
            line,
            Fault::Memory {
                what: WHOLE_TABLE,
                needed,
                limit,
            },
        ));
    }
    Ok((strategies, cells))
}

fn read_strategies<'a>(
    lexer: &mut Lexer<'a>,
    players: usize,
) -> Result<Vec<Strategies<'a>>, Refusal> {
    let (first_line, limit) = (lexer.line(), Limits::ACTIONS);
    lexer.expect(Token::Open, "`{` and the players' strategies")?;
    let (mut strategies, mut lists) = (Vec::new(), 0);
    while !lexer.accept(Token::Close) {
        let line = lexer.line();
        let (names, count) = if lexer.token() == Token::Open {
            lexer.names(limit)?
        } else {
            let count = lexer.integer("a number of strategies, a list of them or `}`")?;
            (Vec::new(), usize::try_from(count).unwrap_or(usize::MAX))
        };
        match count {
            0 => return Err(Refusal::at(line, Fault::NoActions)),
            actions if actions > limit => {
                return Err(Refusal::at(line, Fault::TooManyActions { actions, limit }));
            }
            _ => {}
        }
        strategies.extend((lists < players).then_some(Strategies { count, names }));
        lists += 1;
    }
    if lists != players {
        let cause = Cause::StrategyLists { lists, players };
        return Err(Refusal::at(first_line, cause));
    }
    Ok(strategies)
}

fn count_cells(strategies: &[Strategies]) -> Result<usize, Fault> {
    let (mut level, mut nodes) = (1, 1);
    for player in strategies {
        level *= player.count as u64;
        nodes += level;
        if nodes > Limits::NODES {
            let (what, limit) = ("nodes", Limits::NODES);
            return Err(Fault::TooMany { what, limit });
        }
    }
    Ok(level as usize)
}

fn read_outcomes<'a>(
    lexer: &mut Lexer<'a>,
    players: usize,
    cells: usize,
    budget: &mut Budget,
    sources: &mut Sources,
    watch: &mut Watch,
) -> Result<Table<'a>, Refusal> {
    let (mut names, mut payoffs) = (vec![Label::default()], Numbers::zeros(players));
    while lexer.accept(Token::Open) {
        budget.reserve::<Label>(1, lexer.line())?;
        budget.reserve::<f64>(players, lexer.line())?;
        names.push(lexer.name().unwrap_or_default());
        lexer.payoffs(players, &mut payoffs, sources)?;
        budget.check(sources, lexer.line())?;
        watch.step(|| (0, READING * lexer.share_read()))?;
    }
    lexer.expect(Token::Close, "an outcome in braces or `}`")?;
    let outcomes = read_to_end(lexer, cells, "outcome numbers", watch, |lexer, _| {
        let (line, outcomes) = (lexer.line(), names.len() - 1);
        match lexer.integer("an outcome's number")? {
            outcome if outcome <= outcomes as u64 => Ok(outcome as usize),
            outcome => Err(Refusal::at(
                line,
                Cause::UnknownOutcome { outcome, outcomes },
            )),
        }
    })?;
    Ok(Table {
        payoffs,
        names,
        outcomes,
    })
}

/// The rest of the file, which must be exactly the `needed` entries.
fn read_to_end<T>(
    lexer: &mut Lexer,
    needed: usize,
    entries: &'static str,
    watch: &mut Watch,
    mut read_entry: impl FnMut(&mut Lexer, usize) -> Result<T, Refusal>,
) -> Result<Vec<T>, Refusal> {
    let (mut kept, mut found) = (Vec::new(), 0);
    while lexer.token() != Token::End {
        let entry = read_entry(lexer, found)?;
        kept.extend((found < needed).then_some(entry));
        found += 1;
        watch.step(|| (0, READING * lexer.share_read()))?;
    }
    if found != needed {
        let cause = Cause::TableSize {
            entries,
            found,
            needed,
        };
        return Err(Refusal::at(lexer.line(), cause));
    }
    Ok(kept)
}

fn build(
    builder: &mut Builder,
    strategies: &[Strategies],
    table: &Table,
    cells: usize,
    watch: &mut Watch,
) -> Result<(), Refusal> {
    let players = strategies.len();
    let mut profile = vec![0; players];
    for built in 0..cells {
        watch.step(|| {
            (
                builder.nodes(),
                READING + (1.0 - READING) * built as f64 / cells as f64,
            )
        })?;
        for (player, own) in strategies.iter().enumerate().skip(builder.depth()) {
            builder.decision(player, 1, "", own.count, |at| own.label(at))?;
        }
        let choices = profile.iter().zip(strategies).rev();
        let cell = choices.fold(0, |cell, (choice, own)| cell * own.count + choice);
        let row = table.outcomes.get(cell).copied().unwrap_or(cell);
        let name = table.names.get(row).copied().unwrap_or_default();
        let (payoffs, sources) = table.payoffs.row(row * players, players);
        builder.leaf_from(payoffs, sources, &name.text())?;
        // The deepest move still open takes its next action, and those below start again.
        if let Some((next, below)) = profile[builder.depth().saturating_sub(1)..].split_first_mut()
        {
            *next += 1;
            below.fill(0);
        }
    }
    Ok(())
}
