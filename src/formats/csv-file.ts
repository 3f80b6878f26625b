import { InputError, messageOf } from '../domain/errors.js';
import { LIMITS } from '../domain/limits.js';
import { library } from './libraries.js';
import { holdsMoreThan, type TextFile } from './text-file.js';

const MAX_ROW_BYTES = 32 << 20;
/** Excel's own way to name the separator. */
const SEPARATOR_LINE = /^\s*"?sep=(.)"?[^\n]*/i;
/** A comma last, since it is the decimal mark where the others separate. */
const SEPARATORS = ['\t', ';', '|', ','];

/**
 * Calls `visit` with the trimmed fields of each row that has any, and the line on which the row begins. The separator
 * is found from the file. Empty fields at the end of a row are dropped, since a spreadsheet pads with them.
 */
export function readCsv(file: TextFile, visit: (fields: string[], line: number) => void): void {
  if (holdsMoreThan(LIMITS.cells, /[,;|\t\n]| [^ ]/g, file.text)) {
    throw file.error(1, `the table is past the limit of ${LIMITS.cells} cells`);
  }
  const lines = file.text.replace(/\r{1,2}\n|\r/g, '\n');
  const text = lines.replace(SEPARATOR_LINE, '');
  const delimiter = SEPARATOR_LINE.exec(lines)?.[1] ?? separatorOf(text);
  const { parse, CsvError } = library('csv-parse/sync');
  const take = (record: string[], { lines: lastLine }: { lines: number }): null => {
    const breaks = record.reduce((sum, field) => sum + (field.includes('\n') ? field.split('\n').length - 1 : 0), 0);
    while (record.length > 0 && record[record.length - 1].trim() === '') record.pop();
    if (record.length > 0) visit(record, lastLine - breaks);
    return null;
  };
  try {
    // A comment's mark has a space after it, which a spreadsheet's #REF! has not.
    const comments = { comment: '# ', comment_no_infix: true };
    const layout = { delimiter, record_delimiter: '\n', max_record_size: MAX_ROW_BYTES, ...comments };
    parse(text, { ...layout, trim: true, relax_column_count: true, skip_empty_lines: true, on_record: take });
  } catch (error) {
    if (error instanceof InputError || !(error instanceof CsvError)) throw error;
    if (error.code === 'CSV_MAX_RECORD_SIZE') {
      throw file.error(Number(error.lines), `this row is past the limit of ${MAX_ROW_BYTES >> 20} MB`);
    }
    const cause = error.code === 'CSV_QUOTE_NOT_CLOSED' ? 'a quote is not closed; is it cut short?' : messageOf(error);
    throw file.error(Number(error.lines ?? 1), `this is not CSV: ${cause.slice(0, 120)}`);
  }
}

/** From the first of the widest lines. A tab counts only between two values, since it is also white space round them. */
function separatorOf(text: string): string {
  const head = text.slice(0, 4096).replace(/^\s*# .*$|(?<=^|[,;|])[ \t]+|[ \t]+(?=$|[,;|])/gm, '');
  const choices = head.split('\n', 20).map((line) => {
    const separator = SEPARATORS.find((candidate) => line.includes(candidate)) ?? ',';
    return { separator, fields: line.split(separator).length };
  });
  return choices.reduce((widest, choice) => (choice.fields > widest.fields ? choice : widest)).separator;
}
