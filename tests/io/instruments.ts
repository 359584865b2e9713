// @ts-nocheck: tests are untyped
/** Made-up measurements in the layouts of instruments: each a text, its names, and its columns. */

export const T = [-1, -0.5, 0], A = [1.25, 2.25, 3.25], B = [7.5, 8.5, 9.5];

const rows = (row) => T.map((t, k) => row(t.toFixed(3), A[k], B[k], k) + "\n").join("");
const TWO = rows((t, a, b) => `${t},${a},${b}`), ONE = rows((t, a) => `${t},${a}`);

/** A segment of a LabVIEW file with two channels. */
export function segment(names, row, start = "-1.0E+0") {
  return `\t\nChannels\t2\t\t\nSamples\t3\t3\t\nY_Unit_Label\tVolts\tg\t\nX0\t${start}\t${start}\t\n` +
    `Delta_X\t0.500000\t0.500000\t\n***End_of_Header***\t\t\t\nX_Value\t${names}\tComment\n${rows(row)}`;
}
export const LABVIEW = "LabVIEW Measurement\t\nWriter_Version\t2\nTime\t10:15:00.25\n***End_of_Header***\t\n";
const lvm = (row, names = "Drive\tProbe 1") => LABVIEW + segment(names, row), LVM = ["X_Value", "Drive", "Probe 1"];

const beside = (settings, k) => settings[k] ?? ",,";
const tds = (source) => ["Record Length,3.0e+00,", `Source,${source},`];

export const EXPORTS = {
  "LabVIEW": [lvm((t, a, b) => `${t}\t${a}\t${b}`), LVM],
  "LabVIEW, commas": [lvm((t, a, b) => `${t}\t${a}\t${b}`).replaceAll("\t", ","), LVM],
  "LabVIEW, one remark": [lvm((t, a, b, k) => `${t}\t${a}\t${b}${k ? "" : "\tvalve 2 open"}`), LVM],
  "LabVIEW, remarks": [lvm((t, a, b, k) => `${t}\t${a}\t${b}\t${k ? "fine" : "no signal"}`), LVM],
  "LabVIEW, no times": [lvm((_, a, b) => `\t${a}\t${b}`), LVM],
  "LabVIEW, decimal commas": [lvm((_, a, b) => `\t${a}\t${b}`).replaceAll(".", ","), LVM],
  "LabVIEW, unused channels": [lvm((t, a, b) => `${t}\t${a}\t\t${b}`, "Drive\tSpare 1\tProbe 1\tSpare 2"), LVM],
  "Rigol, a counter": [
    "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-2.0e+00,5.0e-01\n" + rows((_, a, b, k) => `${k + 2},${a},${b},`),
    ["X", "CH1 (Volt)", "CH2 (Volt)"],
  ],
  "Rigol, no counter": ["CH1,Start,Increment,\nVolt,-1,0.5\n" + rows((_, a) => `${a},`), ["CH1 (Volt)", "time"], [
    A,
    T,
  ]],
  "Rigol, settings among the names": [
    "CH1V,CH2V,t0 =-1s, tInc = 500ms,\n" + rows((_, a, b) => `${a},${b},,`),
    ["CH1V", "CH2V", "time"],
    [A, B, T],
  ],
  "Rigol, microseconds with a Greek mu": [
    "CH1V,CH2V,t0 =-1s, tInc = 500000\u03bcs,\n" + rows((_, a, b) => `${a},${b},,`),
    ["CH1V", "CH2V", "time"],
    [A, B, T],
  ],
  "Rigol, times": [",CH2,CH4\nSecond,Voltage,Voltage\n" + TWO, ["Second", "CH2 (Voltage)", "CH4 (Voltage)"]],
  "Keysight InfiniiVision": ["x-axis,1,2\nsecond,Volt,Ampere\n" + TWO, ["x-axis (second)", "1 (Volt)", "2 (Ampere)"]],
  "Keysight Infiniium": [
    ",Channel 1,Channel 3\nType:,raw,raw\nPoints:,3,3\nXUnits:,Second,Second\nMin Bandwidth:,0,0\nData:,,\n" + TWO,
    ["column 1", "Channel 1", "Channel 3"],
  ],
  "Tektronix, settings above": [
    "Model,MSO44\n\nSample Interval,0.5,\nVertical Units,V,V\n,,\nLabel,,\nTIME,CH1,CH2\n" + TWO,
    ["TIME", "CH1", "CH2"],
  ],
  "Tektronix, settings beside": [rows((t, a, _, k) => `${beside(tds("CH1"), k)},  ${t},  ${a},`), ["time", "CH1"]],
  "Tektronix, settings beside every row": [
    rows((t, a, _, k) =>
      `${['"Record Length",3,"Points"', '"Sample Interval",0.5,s', '"Trigger Time",0,s'][k]},${t},${a}`
    ),
    ["column 4", "column 5"],
  ],
  "Tektronix, two sidebars": [
    rows((t, a, b, k) => `${beside(tds("CH1"), k)},${t},${a},,${beside(tds("CH2"), k)},${t},${b},`),
    ["time", "CH1", "time", "CH2"],
    [T, A, T, B],
  ],
  "LeCroy": [
    "LECROYWR8,1234,Waveform\nSegments,1,SegmentSize,3\nSegment,TrigTime,TimeSinceSegment1\n#1,02-Jan-2024 10:00:00,0\n" +
    "Time,Ampl\n" + ONE,
    ["Time", "Ampl"],
  ],
  "Siglent": ["Record Length,Analog:3\nSource,CH1,CH2\nSecond,Value,Value\n" + TWO, ["Second", "CH1", "CH2"]],
  "Siglent, no source": [
    "Record Length,Analog:3\nVertical Scale,CH2: 0.05\nHorizontal Scale, 0.001\nSecond,Volt\n" + ONE,
    ["Second", "CH2 (Volt)"],
  ],
  "Siglent, settings beside": [
    "Record Length,3,,Source,CH1\nSample Interval,CH1:0.5,,Second,Volt\n" +
    rows((t, a, _, k) => `${beside(["Vertical Unit,CH1:V,"], k)},${t},${a}`),
    ["Second", "CH1 (Volt)"],
  ],
  "Bruker": ["##TITLE= ramp\n##XYPOINTS= (XY..XY)\n" + ONE.replaceAll(",", ", ") + "##END=\n", [
    "column 1",
    "column 2",
  ]],
  "a logger": ["Time;Force;Bath\ns;kN;°C\n[Data]\n" + TWO.replaceAll(",", ";"), [
    "Time (s)",
    "Force (kN)",
    "Bath (°C)",
  ]],
};
