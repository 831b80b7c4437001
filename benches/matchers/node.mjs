// Times one full match. The pattern is the argument and the text is standard input.
import process from "node:process";
import { text as readAll } from "node:stream/consumers";

const pattern = new RegExp(`^(?:${process.argv[2]})$`);
const text = await readAll(process.stdin);
// V8 interprets a pattern on its first run and compiles it for the second.
pattern.test("");
pattern.test("");
const start = process.hrtime.bigint();
const matched = pattern.test(text);
process.stdout.write(`${matched} ${Number(process.hrtime.bigint() - start) / 1e9}\n`);
