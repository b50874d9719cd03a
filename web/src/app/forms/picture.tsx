import { type ReactNode, useState } from "react";

import { described, type FieldProps, Labelled } from "./fields";
import { useField } from "./form";

/** A photograph is scaled down here, as a camera's is far above the server's limit. */
async function scaled(file: File, maxWidth: number): Promise<string> {
  const image = await createImageBitmap(file);
  const scale = Math.min(1, maxWidth / image.width, (2 * maxWidth) / image.height);
  const [width, height] = [Math.ceil(image.width * scale), Math.ceil(image.height * scale)];
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  // JPEG has no transparency, and would show it as black.
  const pen = Object.assign(canvas.getContext("2d")!, { fillStyle: "white", imageSmoothingQuality: "high" });
  pen.fillRect(0, 0, width, height);
  pen.drawImage(image, 0, 0, width, height);
  return canvas.toDataURL("image/jpeg", 0.85);
}

interface Props extends FieldProps {
  width: number;
  alt: string;
  look: string;
}

/** A field whose value is a picture, as a `data:` URL. */
export function Picture({ name, width, alt, look, ...labels }: Props): ReactNode {
  const field = useField<string | null | undefined>(name);
  const [problem, setProblem] = useState<string>();
  const shown = { ...field, problem: problem ?? field.problem };
  function choose(file?: File): void {
    setProblem(undefined);
    if (!file) return;
    scaled(file, width).then(field.set, () => setProblem("This file is not a picture that the browser can read."));
  }
  return (
    <Labelled field={shown} {...labels}>
      <input type="file" accept="image/*" {...described(shown)} onChange={({ target }) => choose(target.files?.[0])} />
      {field.value && (
        <div className="actions">
          <img className={look} src={field.value} alt={alt} />
          <button type="button" className="plain" onClick={() => field.set(null)}>
            Remove the picture
          </button>
        </div>
      )}
    </Labelled>
  );
}
