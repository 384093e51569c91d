//! What stands between the macro's parentheses.

use std::fmt::Display;

use proc_macro2::TokenTree;
use syn::parse::{Parse, ParseStream};
use syn::{LitStr, Token, Type};

syn::custom_keyword!(file);

const USAGE: &str = "expected a scenario in a string literal, or `file = \"PATH\"`, \
    optionally after a protocol's type\n\
    help: write `twins_scenario!(r\"nodes (A, B, C, D) …\")` \
    or `twins_scenario!(DiemBft, file = \"attack.twins\")`";

pub(crate) struct Arguments {
    /// `$crate`: the `twins` crate, under whatever name the caller has it.
    pub twins: TokenTree,
    pub protocol: Option<Type>,
    /// Whether `literal` is a path, and not the notation itself.
    pub is_file: bool,
    pub literal: LitStr,
}

impl Arguments {
    /// An error that points at the string literal.
    pub(crate) fn error(&self, message: impl Display) -> syn::Error {
        syn::Error::new(self.literal.span(), message)
    }
}

impl Parse for Arguments {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let twins = input.parse()?;
        input.parse::<Token![,]>()?;
        let at_file = || input.peek(file) && input.peek2(Token![=]);
        let protocol = if input.peek(LitStr) || at_file() { None } else { Some(protocol(input)?) };
        let is_file = at_file();
        if is_file {
            input.parse::<file>()?;
            input.parse::<Token![=]>()?;
        }
        let literal = input.parse().map_err(|error| syn::Error::new(error.span(), USAGE))?;
        input.parse::<Option<Token![,]>>()?;
        if !input.is_empty() {
            return Err(
                input.error("nothing may follow the scenario; a protocol's type goes first")
            );
        }
        Ok(Self { twins, protocol, is_file, literal })
    }
}

fn protocol(input: ParseStream<'_>) -> syn::Result<Type> {
    let start = input.span();
    let protocol = input.parse().and_then(|protocol| input.parse::<Token![,]>().and(Ok(protocol)));
    protocol.map_err(|_| syn::Error::new(start, USAGE))
}
