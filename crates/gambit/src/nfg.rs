//! Reads the table of an `.nfg` file as a tree: the players move in order, and see nothing.

use std::borrow::Cow;

use icfr_game::{Builder, Fault, Limits};

use crate::budget::Budget;
use crate::error::{Cause, Refusal};
use crate::lexer::{Label, Lexer, Token};

/// One player's strategies. A file may give their number alone.
struct Strategies<'a> {
    count: usize,
    names: Vec<Label<'a>>,
}

/// The cells of a table. The first player's strategy changes fastest.
#[derive(Default)]
struct Table<'a> {
    /// A row for each outcome, or for each cell if the file has no outcomes.
    payoffs: Vec<f64>,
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
) -> Result<(), Refusal> {
    let line = lexer.line();
    builder.at_line(line);
    let strategies = read_strategies(lexer, players, &mut budget)?;
    let cells = count_cells(&strategies).map_err(|fault| Refusal::at(line, fault))?;
    let _comment = lexer.label();
    let table = if lexer.accept(Token::Open) {
        budget.reserve::<usize>(cells, line)?;
        read_outcomes(lexer, players, cells, &mut budget)?
    } else {
        let needed = cells.saturating_mul(players);
        budget.reserve::<f64>(needed, line)?;
        let payoff = |lexer: &mut Lexer, at| lexer.payoff(at % players, "a payoff");
        Table {
            payoffs: read_to_end(lexer, needed, "payoffs", payoff)?,
            ..Table::default()
        }
    };
    build(builder, &strategies, &table)
}

fn read_strategies<'a>(
    lexer: &mut Lexer<'a>,
    players: usize,
    budget: &mut Budget,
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
            _ => budget.reserve::<Label>(names.len(), line)?,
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
) -> Result<Table<'a>, Refusal> {
    let (mut names, mut payoffs) = (vec![Label::default()], vec![0.0; players]);
    while lexer.accept(Token::Open) {
        budget.reserve::<Label>(1, lexer.line())?;
        budget.reserve::<f64>(players, lexer.line())?;
        names.push(lexer.name().unwrap_or_default());
        lexer.payoffs(players, &mut payoffs)?;
    }
    lexer.expect(Token::Close, "an outcome in braces or `}`")?;
    let outcomes = read_to_end(lexer, cells, "outcome numbers", |lexer, _| {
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
    read_entry: impl Fn(&mut Lexer, usize) -> Result<T, Refusal>,
) -> Result<Vec<T>, Refusal> {
    let (mut kept, mut found) = (Vec::new(), 0);
    while lexer.token() != Token::End {
        let entry = read_entry(lexer, found)?;
        kept.extend((found < needed).then_some(entry));
        found += 1;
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

fn build(builder: &mut Builder, strategies: &[Strategies], table: &Table) -> Result<(), Refusal> {
    let players = strategies.len();
    let mut profile = vec![0; players];
    while !builder.is_complete() {
        for (player, own) in strategies.iter().enumerate().skip(builder.depth()) {
            let label = |strategy: usize| match own.names.get(strategy) {
                Some(name) => name.text(),
                None => Cow::Owned((strategy + 1).to_string()),
            };
            builder.decision(player, 1, "", own.count, label)?;
        }
        let choices = profile.iter().zip(strategies).rev();
        let cell = choices.fold(0, |cell, (choice, own)| cell * own.count + choice);
        let row = table.outcomes.get(cell).copied().unwrap_or(cell);
        let name = table.names.get(row).copied().unwrap_or_default();
        builder.leaf(&table.payoffs[row * players..][..players], &name.text())?;
        // The deepest move still open takes its next action, and those below start again.
        if let Some((next, below)) = profile[builder.depth().saturating_sub(1)..].split_first_mut()
        {
            *next += 1;
            below.fill(0);
        }
    }
    Ok(())
}
