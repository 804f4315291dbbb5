//! Reads the table of an `.nfg` file as a tree: the players move in order, and see nothing.

use std::borrow::Cow;
use std::collections::HashSet;

use icfr_game::numbers::{Given, Source};
use icfr_game::{Limits, check};

use crate::error::{Cause, Refusal};
use crate::lexer::{Quoted, Token};
use crate::number::NumberList;
use crate::reader::{Reader, TABLE_SHARE};

/// What the memory is for, when the header tells all that is needed.
pub(crate) const WHOLE_TABLE: &str = "the table that its header describes";

/// One player's strategies. A file may give their number alone.
pub(crate) struct Strategies<'a> {
    count: usize,
    names: Vec<Quoted<'a>>,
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
    payoffs: NumberList,
    /// The name of each outcome, from outcome 0.
    names: Vec<Quoted<'a>>,
    /// The outcome of each cell, if the file has outcomes.
    outcomes: Vec<usize>,
}

/// Reads all that follows the players' names.
pub(crate) fn read_table(reader: &mut Reader, text_bytes: u64) -> Result<(), Refusal> {
    reader.builder.at_line(reader.lexer.line());
    let strategies = read_shape(reader, text_bytes)?;
    let cells: usize = strategies.iter().map(|own| own.count).product();
    reader.reserve::<u8>(text_bytes as usize)?;
    let (_comment, mut table) = (reader.lexer.label(), Table::default());
    if reader.lexer.accept(Token::Open) {
        table.read_outcomes(reader, cells)?;
    } else {
        let needed = cells * reader.players;
        reader.reserve::<f64>(needed)?;
        table.payoffs.floats.reserve_exact(needed);
        read_to_end(reader, needed, "payoffs", |reader, at| {
            let payoff = reader.payoff(at % reader.players, "a payoff")?;
            Ok((at < needed).then(|| table.payoffs.push(payoff)))
        })?;
        reader.reserve::<Source>(table.payoffs.sources.len())?;
    }
    table.build(reader, &strategies, cells)
}

/// Reads the players' strategies. Refuses a table that will not fit in memory beside its text.
pub(crate) fn read_shape<'a>(
    reader: &mut Reader<'_, 'a>,
    text_bytes: u64,
) -> Result<Vec<Strategies<'a>>, Refusal> {
    let (line, players, limit) = (reader.lexer.line(), reader.players, Limits::ACTIONS);
    (reader.lexer).expect(Token::Open, "`{` and the players' strategies")?;
    let (mut strategies, mut lists) = (Vec::new(), 0);
    while !reader.lexer.accept(Token::Close) {
        reader.check()?;
        let (line, lexer) = (reader.lexer.line(), &mut reader.lexer);
        let (names, count) = if lexer.token() == Token::Open {
            lexer.names(limit, reader.control)?
        } else {
            let count = lexer.integer("a number of strategies, a list of them or `}`")?;
            (Vec::new(), usize::try_from(count).unwrap_or(usize::MAX))
        };
        check::actions(count, limit).map_err(|fault| Refusal::at(line, fault))?;
        strategies.extend((lists < players).then_some(Strategies { count, names }));
        lists += 1;
    }
    if lists != players {
        return Err(Refusal::at(line, Cause::StrategyLists { lists, players }));
    }
    let counts: Vec<_> = strategies.iter().map(|own| own.count).collect();
    let (mut cells, mut nodes) = (1, 1);
    for &count in &counts {
        cells *= count as u64;
        nodes += cells;
        check::nodes(nodes as f64).map_err(|fault| Refusal::at(line, fault))?;
    }
    let all = (strategies.iter()).flat_map(|own| (0..own.count).map(|at| own.label(at)));
    let labels: HashSet<_> = all.chain(["".into()]).collect();
    let reading = text_bytes + 8 * cells * players as u64;
    let needed = icfr_game::matrix_need(&counts, labels.iter().map(|it| it.len()), reading);
    check::memory(reader.control, WHOLE_TABLE, needed).map_err(|fault| Refusal::at(line, fault))?;
    Ok(strategies)
}

/// Reads the rest of the file, which must be exactly the `needed` entries.
fn read_to_end<T>(
    reader: &mut Reader,
    needed: usize,
    entries: &'static str,
    mut read_entry: impl FnMut(&mut Reader, usize) -> Result<T, Refusal>,
) -> Result<(), Refusal> {
    let mut found = 0;
    while reader.lexer.token() != Token::End {
        reader.check()?;
        read_entry(reader, found)?;
        found += 1;
    }
    if found == needed {
        return Ok(());
    }
    Err(reader.lexer.refuse(Cause::TableSize {
        entries,
        found,
        needed,
    }))
}

impl<'a> Table<'a> {
    fn read_outcomes(&mut self, reader: &mut Reader<'_, 'a>, cells: usize) -> Result<(), Refusal> {
        let players = reader.players;
        (self.names, self.payoffs) = (vec![Quoted::default()], NumberList::zeros(players));
        while reader.lexer.accept(Token::Open) {
            reader.reserve::<u8>(size_of::<Quoted>() + players * size_of::<Given>())?;
            self.names.push(reader.lexer.name().unwrap_or_default());
            reader.payoffs(&mut self.payoffs)?;
        }
        reader
            .lexer
            .expect(Token::Close, "an outcome in braces or `}`")?;
        reader.reserve::<usize>(cells)?;
        self.outcomes.reserve_exact(cells);
        read_to_end(reader, cells, "outcome numbers", |reader, at| {
            let (line, outcomes) = (reader.lexer.line(), self.names.len() - 1);
            let outcome = reader.lexer.integer("an outcome's number")?;
            if outcome > outcomes as u64 {
                let cause = Cause::UnknownOutcome { outcome, outcomes };
                return Err(Refusal::at(line, cause));
            }
            Ok((at < cells).then(|| self.outcomes.push(outcome as usize)))
        })
    }

    fn build(&self, reader: &mut Reader, all: &[Strategies], cells: usize) -> Result<(), Refusal> {
        let (players, builder) = (reader.players, &mut reader.builder);
        let (mut profile, mut pace) = (vec![0; players], reader.control.pace(4096));
        for built in 0..cells {
            let share = || TABLE_SHARE + (1.0 - TABLE_SHARE) * built as f64 / cells as f64;
            pace.step_and(1, |it| it.report(builder.nodes(), Some(share())))?;
            for (player, own) in all.iter().enumerate().skip(builder.depth()) {
                builder.decision(player, 1, "", own.count, |at| own.label(at))?;
            }
            let choices = profile.iter().zip(all).rev();
            let cell = choices.fold(0, |cell, (choice, own)| cell * own.count + choice);
            let row = self.outcomes.get(cell).copied().unwrap_or(cell);
            let name = self.names.get(row).copied().unwrap_or_default();
            let (payoffs, sources) = self.payoffs.row(row, players);
            builder.leaf_from(payoffs, sources, &name.text())?;
            // The deepest move still open takes its next action, and those below start again.
            let deepest = builder.depth().saturating_sub(1);
            profile[deepest] += 1;
            profile[deepest + 1..].fill(0);
        }
        Ok(())
    }
}
