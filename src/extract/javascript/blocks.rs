//! Parses a file block by block, each when something in it is first looked at.

use std::cell::{Cell, OnceCell};

use super::outline::Outline;
use crate::extract::limits::Limit;
use crate::extract::tree::{Excerpt, Node, Tree};

pub struct Blocks<'a> {
    tree: &'a Tree<'a>,
    outline: &'a Outline,
    top: OnceCell<Option<Node<'a>>>,
    parsed: Vec<OnceCell<Option<Node<'a>>>>,
    /// The parser found something else where the outline has a block.
    pub misread: Cell<bool>,
}

impl<'a> Blocks<'a> {
    pub fn new(tree: &'a Tree<'a>, outline: &'a Outline) -> Self {
        let parsed = vec![OnceCell::new(); outline.blocks.len()];
        Blocks { tree, outline, top: OnceCell::new(), parsed, misread: Cell::new(false) }
    }

    /// The file without the insides of its blocks.
    pub fn top(&self) -> Option<Node<'a>> {
        *self.top.get_or_init(|| self.tree.parse(&self.excerpt(None, ""), None))
    }

    /// The smallest node that holds the byte at `offset`.
    pub fn node_at(&self, offset: usize) -> Option<Node<'a>> {
        let blocks = &self.outline.blocks;
        let nearest = blocks.partition_point(|block| block.range.start < offset).checked_sub(1);
        let around = std::iter::successors(nearest, |&index| blocks[index].parent)
            .skip_while(|&index| blocks[index].range.end <= offset);

        let (mut unparsed, mut root) = (Vec::new(), None);
        for index in around {
            root = self.parsed[index].get().copied();
            match root {
                Some(_) => break,
                None => unparsed.push(index),
            }
        }
        let mut root = root.unwrap_or_else(|| self.top());
        for index in unparsed.into_iter().rev() {
            root = *self.parsed[index].get_or_init(|| self.parse(index, root?));
        }
        Some(root?.at(offset))
    }

    fn parse(&self, index: usize, outer: Node<'a>) -> Option<Node<'a>> {
        let range = &self.outline.blocks[index].range;
        if self.outline.blocks[index].too_deep {
            self.tree.skip(range.clone(), Limit::Nesting);
            return None;
        }
        let stand_in = outer.at(range.start);
        let lead = match stand_in.kind() {
            "statement_block" => "if(x)",
            "switch_body" => "switch(x)",
            "class_body" => "class x",
            _ => "",
        };
        if lead.is_empty() || stand_in.range() != *range {
            self.misread.set(true);
            return None;
        }
        self.tree.parse(&self.excerpt(Some(index), lead), Some(stand_in))
    }

    /// A block or the file, less its comments and the insides of the blocks in it.
    fn excerpt(&self, index: Option<usize>, lead: &str) -> Excerpt {
        let (source, blocks) = (self.tree.source, &self.outline.blocks);
        let (range, mut inner, after) = match index {
            Some(index) => (blocks[index].range.clone(), index + 1, blocks[index].after),
            None => (0..source.len(), 0, blocks.len()),
        };
        let mut excerpt = Excerpt::default();
        excerpt.fill(lead);
        let mut from = range.start;
        while inner < after {
            self.copy_code(&mut excerpt, from, blocks[inner].range.start + 1);
            excerpt.fill(if blocks[inner].too_deep { "x" } else { "" });
            from = blocks[inner].range.end - 1;
            inner = blocks[inner].after;
        }
        self.copy_code(&mut excerpt, from, range.end);
        excerpt
    }

    fn copy_code(&self, excerpt: &mut Excerpt, mut from: usize, to: usize) {
        let (source, comments) = (self.tree.source, &self.outline.comments);
        let later = &comments[comments.partition_point(|comment| comment.start < from)..];
        for comment in later.iter().take_while(|comment| comment.start < to) {
            excerpt.copy(source, from..comment.start);
            // A line end in a comment can end a statement.
            let text = &source.as_bytes()[comment.clone()];
            excerpt.fill(if memchr::memchr2(b'\n', b'\r', text).is_some() { "\n" } else { " " });
            from = comment.end;
        }
        excerpt.copy(source, from..to);
    }
}
