import type { VNode } from "preact";
import { describeBytes, limits } from "../../../src/limits.ts";
import { attachFile } from "../../../src/patches/attach-file.ts";
import { TextArea } from "../../controls/fields.tsx";
import { ProblemNotice } from "../../controls/loaded.tsx";
import { Problem } from "../../edge/call-edge.ts";
import { useAction } from "../../edge/use-action.ts";

interface Props {
  label: string;
  help: string;
  value: string;
  onChange(text: string): void;
  onFile(file: ReturnType<typeof attachFile>): void;
}

/** Text to send with a command. A browser changes the line ends of what is pasted, but not of a chosen file. */
export function AttachmentField({ label, help, value, onChange, onFile }: Props): VNode {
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
