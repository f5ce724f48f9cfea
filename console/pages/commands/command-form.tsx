import type { VNode } from "preact";
import { commandGroups } from "../../../src/commands/catalogue.ts";
import type { Declaration, OptionDeclaration } from "../../../src/commands/declaration.ts";
import { pagePaths } from "../../../src/console/page-paths.ts";
import type { JobOrder } from "../../../src/console/protocol.ts";
import { describeBytes, limits } from "../../../src/limits.ts";
import { attachFile } from "../../../src/patches/attach-file.ts";
import { CheckField, SelectField, TextArea, TextField } from "../../controls/fields.tsx";
import { ProblemNotice } from "../../controls/loaded.tsx";
import { Problem } from "../../edge/call-edge.ts";
import { useAction } from "../../edge/use-action.ts";
import { type Vocabulary, wordsForArgument, wordsForOption } from "./complete.ts";
import { type FormValues, formLine, isNeeded } from "./form-line.ts";

interface Props {
  declaration: Declaration;
  vocabulary: Vocabulary;
  values: FormValues;
  onChange(values: FormValues): void;
  onRun(order: JobOrder): void;
}

const SEVERAL = "Put spaces between several.";

/** A form made from a command's declaration. It shows the line that it will run. */
export function CommandForm({ declaration, vocabulary, values, onChange: setValues, onRun }: Props): VNode {
  const line = formLine(declaration, values);
  const options = Object.entries(declaration.options);

  function bind(label: string): { label: string; value: string; onChange(value: string): void } {
    return { label, value: values[label] ?? "", onChange: (value) => setValues({ ...values, [label]: value }) };
  }
  function drawOption([name, option]: [string, OptionDeclaration]): VNode {
    const { value, onChange, label } = bind(`--${name}`);
    const help = option.repeated ? `${option.help} ${SEVERAL}` : option.help;
    if (option.value === undefined) {
      return (
        <CheckField label={label} help={help} checked={value !== ""} onChange={(on) => onChange(on ? "on" : "")} />
      );
    }
    if (option.choices)
      return <SelectField {...bind(label)} help={help} unset="The default" choices={option.choices} />;
    const suggestions = wordsForOption(option, vocabulary);
    return (
      <TextField
        {...bind(label)}
        help={help}
        placeholder={option.value}
        suggestions={suggestions.length > 0 ? suggestions : undefined}
      />
    );
  }
  function submit(event: SubmitEvent): void {
    event.preventDefault();
    onRun({ line, attachment: values.Attachment || undefined });
  }

  return (
    <form class="card command-form" aria-labelledby="form-name" onSubmit={submit}>
      <div class="card-head">
        <h2 id="form-name">{declaration.name}</h2>
        <span class="muted grow">{declaration.summary}</span>
        <a href={pagePaths.commands}>Close</a>
      </div>
      <div class="card-body">
        <div class="fields">
          {declaration.arguments.map((argument, index) => (
            <TextField
              key={argument.name}
              {...bind(argument.name.toUpperCase())}
              required={isNeeded(declaration, index, values)}
              placeholder={argument.optional && "Optional"}
              help={argument.repeated && SEVERAL}
              suggestions={argument.completes && wordsForArgument(argument, vocabulary)}
            />
          ))}
          {options.filter(([, { value }]) => value !== undefined).map(drawOption)}
        </div>
        <div class="fields">{options.filter(([, { value }]) => value === undefined).map(drawOption)}</div>
        {declaration.attachment && (
          <AttachmentField
            help={declaration.attachment}
            {...bind("Attachment")}
            onFile={({ attachment, base64 }) =>
              setValues({ ...values, Attachment: attachment, "--base64": base64 ? "on" : "" })
            }
          />
        )}
        <div class="will-run">
          <output aria-label="The line that it will run">/fcm {line}</output>
          <button type="submit" class="primary">
            Run {declaration.name}
          </button>
        </div>
      </div>
    </form>
  );
}

/** A link to each command's form. */
export function CommandIndex({ current }: { current: Declaration | undefined }): VNode {
  return (
    <nav class="card command-index" aria-labelledby="forms">
      <div class="card-head">
        <h2 id="forms">Fill in a form</h2>
      </div>
      <div class="card-body">
        {commandGroups.map(({ title, commands }) => (
          <div key={title}>
            <h3>{title}</h3>
            {commands.map(({ name, summary }) => (
              <a
                key={name}
                href={pagePaths.form.replace(":name", name)}
                title={summary}
                aria-current={name === current?.name ? "page" : undefined}
              >
                {name}
              </a>
            ))}
          </div>
        ))}
      </div>
    </nav>
  );
}

interface AttachmentProps {
  label: string;
  help: string;
  value: string;
  onChange(text: string): void;
  onFile(file: ReturnType<typeof attachFile>): void;
}

/** Text to send with a command. A browser changes the line ends of what is pasted, but not of a chosen file. */
function AttachmentField({ label, help, value, onChange, onFile }: AttachmentProps): VNode {
  const { problem, perform } = useAction();

  async function read(file: File | undefined): Promise<void> {
    if (!file) return;
    const attached =
      file.size > limits.attachmentBytes ? undefined : attachFile(new Uint8Array(await file.arrayBuffer()));
    if (!attached || attached.attachment.length > limits.attachmentBytes) {
      const limit = describeBytes(limits.attachmentBytes);
      throw new Problem(`${file.name} is over the limit of ${limit}. Commit it from a checkout.`);
    }
    onFile(attached);
  }

  return (
    <>
      <TextArea label={label} help={help} value={value} onChange={onChange} />
      <label class="muted">
        Or read it from a file:{" "}
        <input type="file" onChange={({ currentTarget: { files } }) => perform(() => read(files?.[0]))} />
      </label>
      <ProblemNotice problem={problem} />
    </>
  );
}
