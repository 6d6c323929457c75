//! Keeps the result of a slow step, since most edits leave its input as it was.

pub struct Memo<Input, Output>(Option<(Input, Output)>);

impl<Input, Output> Default for Memo<Input, Output> {
    fn default() -> Self {
        Self(None)
    }
}

impl<Input: PartialEq, Output> Memo<Input, Output> {
    pub fn get(&mut self, input: Input, work: impl FnOnce(&Input) -> Output) -> &Output {
        self.0.take_if(|(last, _)| *last != input);
        let (_, output) = self.0.get_or_insert_with(|| {
            let output = work(&input);
            (input, output)
        });
        output
    }
}
