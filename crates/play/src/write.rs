//! Writes play files.

use icfr_game::{Game, Profile};

use crate::support::support;

/// Appends the line of `profile` with a positive `weight`, newline included.
///
/// Every number reads back exactly. Infosets that a player's own choices rule out are left out.
pub fn write_line(game: &Game, profile: &Profile, weight: f64, out: &mut Vec<u8>) {
    out.extend_from_slice(b"{\"weight\":");
    write_real(weight, out);
    out.extend_from_slice(b",\"strategies\":[");
    write_separated(0..game.players(), out, |player, out| {
        let table = game.player(player);
        out.push(b'{');
        let infosets = support(table, profile.strategy(player));
        write_separated(infosets, out, |infoset, out| {
            out.push(b'"');
            write_whole(table.number(infoset), out);
            out.extend_from_slice(b"\":");
            write_choice(profile.at(game, player, infoset), out);
        });
        out.push(b'}');
    });
    out.extend_from_slice(b"]}\n");
}

fn write_choice(probabilities: &[f64], out: &mut Vec<u8>) {
    let mut possible = (1..).zip(probabilities).filter(|&(_, &p)| p != 0.0);
    if let (Some((position, 1.0)), None) = (possible.next(), possible.next()) {
        return write_whole(position, out);
    }
    out.push(b'[');
    write_separated(probabilities.iter().copied(), out, write_real);
    out.push(b']');
}

fn write_separated<T>(
    items: impl IntoIterator<Item = T>,
    out: &mut Vec<u8>,
    write: impl Fn(T, &mut Vec<u8>),
) {
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.push(b',');
        }
        write(item, out);
    }
}

fn write_real(value: f64, out: &mut Vec<u8>) {
    let whole = value as u32;
    if f64::from(whole) == value {
        write_whole(whole.into(), out);
    } else {
        out.extend_from_slice(ryu::Buffer::new().format(value).as_bytes());
    }
}

fn write_whole(value: u64, out: &mut Vec<u8>) {
    out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}
